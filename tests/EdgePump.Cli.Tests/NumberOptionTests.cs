using System.CommandLine;
using System.Globalization;
using EdgePump.Cli.Commands;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Tests;

/// <summary>Holds every numeric option of every command to the same rules. Commands are parsed, but not run.</summary>
public class NumberOptionTests
{
    private static readonly Dictionary<string, Command> Commands = AllCommands();

    public static TheoryData<string, string> NumericOptions()
    {
        var options = new TheoryData<string, string>();
        foreach ((string name, Command command) in Commands)
        {
            foreach (Option option in command.Options.Where(option => option is NumberOption or NumberListOption))
            {
                options.Add(name, option.Name);
            }
        }

        return options;
    }

    [Fact]
    public void No_command_leaves_a_number_to_the_parsers_own_conversion()
    {
        Type[] otherTypes = [typeof(string), typeof(string[]), typeof(bool)];

        foreach (Command command in Commands.Values)
        {
            Assert.All(
                command.Options.Where(option => !otherTypes.Contains(option.ValueType)),
                option => Assert.True(option is NumberOption, $"{command.Name} {option.Name}"));
            Assert.All(
                command.Arguments.Where(argument => !otherTypes.Contains(argument.ValueType)),
                argument => Assert.NotNull(Assert.IsType<Argument<double?>>(argument).CustomParser));
        }
    }

    [Theory]
    [MemberData(nameof(NumericOptions))]
    public async Task An_option_takes_its_whole_range_and_refuses_all_else(string command, string name)
    {
        Option option = Commands[command].Options.Single(each => each.Name == name);
        NumberRange range = option is NumberOption single ? single.Range : ((NumberListOption)option).Range;
        double min = range.ExcludesMin ? Math.BitIncrement(range.Min) : range.Min;
        double inside = range.IsWhole ? range.Max : Math.Min(range.Max, Math.Max(min, 0) + 0.25);

        Assert.Equal(min, Read(command, option, Text(min, "R")));
        Assert.Equal(range.Max, Read(command, option, Text(range.Max, "R")));
        Assert.Equal(inside, Read(command, option, Text(inside, "E16")));
        if (option is NumberOption)
        {
            Assert.Equal(inside, Read(command, option, Text(inside, "F16").Replace('.', ',')));
        }

        string[] refused =
        [
            "NaN", "Infinity", "-Infinity", "1e999", "many", "1.2.3",
            Text(Math.BitDecrement(min), "R"), Text(Math.BitIncrement(range.Max), "R"),
        ];
        foreach (string text in refused)
        {
            string error = Assert.Single(Errors(command, name, text));
            Assert.Contains($"not '{text}'", error);
            Assert.True(range.IsUnlimited || error.Contains(range.DescribeLimits(), StringComparison.Ordinal), error);
        }

        // The parser has just refused this value, so the command does not start.
        CliRun run = await CliRun.RunAsync([.. command.Split(' '), name, "NaN"]);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains($"error: {name} must be", run.Error);
    }

    [Theory]
    [InlineData("station force", "--speed-pct", "5,5", 5.5)]
    [InlineData("network transient", "--opening-s", "0,125", 0.125)]
    [InlineData("network transient", "--opening-s", " +.5 ", 0.5)]
    [InlineData("pressure savings", "--suction", "-2,5", -2.5)]
    [InlineData("simulate", "--every-s", "3,600", 3600)]
    [InlineData("station watch", "--for-s", "1,000.5", 1000.5)]
    [InlineData("network estimate", "--harmonics", "2.5", 2.5)]
    public void These_spellings_are_understood(string command, string name, string text, double expected) =>
        Assert.Equal(expected, Read(command, Commands[command].Options.Single(each => each.Name == name), text));

    [Theory]
    [InlineData("network transient", "--wave-speed", "1,200", "could mark decimals or thousands")]
    [InlineData("plan fit", "--days", "2.5", "--days must be a whole number from 1 to 366, not '2.5'.")]
    [InlineData("station force", "--for-s", "0", "--for-s must be above 0 and at most 600, not '0'.")]
    [InlineData("plan fit", "--upper", "0.9,1.1", "--upper must be from 0.5 to 1, not '1.1'.")]
    public void A_refusal_says_what_is_wrong(string command, string name, string text, string expected) =>
        Assert.Contains(expected, Assert.Single(Errors(command, name, text)));

    [Theory]
    [InlineData("0,1,6.5")]
    [InlineData("0; 1,000; 6,5")]
    public void A_list_with_decimal_commas_has_semicolons_between_its_numbers(string text)
    {
        Command solve = Commands["network solve"];
        NumberListOption hours = solve.Options.OfType<NumberListOption>().Single();

        Assert.Equal([0, 1, 6.5], hours.Values(solve.Parse(["--at-h", text])));
        Assert.Null(hours.Values(solve.Parse([])));
    }

    [Fact]
    public void A_locale_with_a_decimal_comma_changes_nothing()
    {
        var locale = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        locale.NumberFormat.NumberDecimalSeparator = ",";
        locale.NumberFormat.NumberGroupSeparator = ".";
        CultureInfo original = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = locale;
        try
        {
            var range = new NumberRange(0.5, 2000);

            Assert.True(range.TryRead("1.250", "--x", out double value, out _));
            Assert.Equal(1.25, value);
            Assert.Equal("from 0.5 to 2000", range.DescribeLimits());
            Assert.Equal("1.25", Cell.Of(value, 2));
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }

    private static double? Read(string command, Option option, string text)
    {
        Assert.Empty(Errors(command, option.Name, text));
        ParseResult parsed = Commands[command].Parse([option.Name, text]);
        return option is NumberOption single
            ? parsed.GetValue(single)
            : Assert.Single(((NumberListOption)option).Values(parsed));
    }

    // The command's required arguments are missing too, but those errors do not start with the option's name.
    private static IEnumerable<string> Errors(string command, string name, string text) =>
        Commands[command].Parse([name, text]).Errors
            .Select(error => error.Message)
            .Where(message => message.StartsWith(name, StringComparison.Ordinal));

    private static string Text(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);

    private static Dictionary<string, Command> AllCommands()
    {
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null);
        Dictionary<string, Command> commands = [];
        foreach (Type type in typeof(ICliCommand).Assembly.GetTypes())
        {
            if (type is { IsClass: true, IsAbstract: false } && type.IsAssignableTo(typeof(ICliCommand)))
            {
                var definition = (ICliCommand)Activator.CreateInstance(type);
                Command command = definition.Create(terminal);
                commands.Add($"{definition.Group?.Name} {command.Name}".Trim(), command);
            }
        }

        return commands;
    }
}
