using System.CommandLine;

namespace EdgePump.Cli.Commands.Serve;

/// <summary>
/// Shows an enum on the command line as lower-case words. The parser's own handling would also take any number.
/// </summary>
internal static class EnumWords
{
    public static Argument<string> Argument<T>(string name, string description)
        where T : struct, Enum =>
        new Argument<string>(name) { Description = description }.AcceptOnlyFromAmong(AllWords<T>());

    public static Option<string> Option<T>(string name, string description, T defaultValue)
        where T : struct, Enum
    {
        var option = new Option<string>(name)
        {
            Description = description,
            DefaultValueFactory = _ => Word(defaultValue),
        };
        return option.AcceptOnlyFromAmong(AllWords<T>());
    }

    public static T Parse<T>(string word)
        where T : struct, Enum => Enum.Parse<T>(word, ignoreCase: true);

    public static string Word<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

    private static string[] AllWords<T>()
        where T : struct, Enum => [.. Enum.GetValues<T>().Select(Word)];
}
