namespace EdgePump.Cli.Output;

/// <summary>The result of a command, in the two forms that it can be shown in.</summary>
internal interface ICommandReport
{
    /// <summary>
    /// The object that <c>--json</c> prints. Its property names become the JSON keys, so they must never change.
    /// </summary>
    object ToJson();

    /// <summary>Prints the result as sentences and tables.</summary>
    void Print(Terminal terminal);
}
