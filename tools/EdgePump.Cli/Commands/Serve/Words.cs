using System.CommandLine;

namespace EdgePump.Cli.Commands.Serve;

/// <summary>
/// An enum on the command line as lower-case words. The parser's own handling would also take any number.
/// </summary>
internal static class Words
{
    public static Argument<string> Argument<T>(string name, string description)
        where T : struct, Enum => new Argument<string>(name) { Description = description }.AcceptOnlyFromAmong(Of<T>());

    public static Option<string> Option<T>(string name, string description, T plain)
        where T : struct, Enum =>
        new Option<string>(name)
        {
            Description = description,
            DefaultValueFactory = _ => plain.ToString().ToLowerInvariant(),
        }.AcceptOnlyFromAmong(Of<T>());

    public static T Parse<T>(string word)
        where T : struct, Enum => Enum.Parse<T>(word, ignoreCase: true);

    private static string[] Of<T>()
        where T : struct, Enum => [.. Enum.GetNames<T>().Select(name => name.ToLowerInvariant())];
}
