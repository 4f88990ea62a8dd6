using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>What a command that addresses one station has to work with.</summary>
internal sealed record StationCall(
    ParseResult Parsed,
    Terminal Terminal,
    Connection Connection,
    StationClient Station,
    CancellationToken Cancellation)
{
    public bool WantsJson => Parsed.GetValue(CommonOptions.Json);

    public Task<CommandResult> CommandAsync(string name, Dictionary<string, object>? arguments = null) =>
        Connection.CommandAsync(Station, name, arguments, Cancellation);

    /// <summary>The retained settings, with a warning if they are only the last that an offline station sent.</summary>
    public async Task<StationConfig> ReadConfigAsync()
    {
        if (!(await Station.ReadStatusAsync(Cancellation)).Online)
        {
            Terminal.Warn($"Station {Station.Station} is offline; these are the last settings that it sent.");
        }

        return await Station.ReadConfigAsync(0, Cancellation);
    }

    public void Report(object json, string text)
    {
        if (WantsJson)
        {
            Terminal.Json(json);
        }
        else
        {
            Terminal.Line(text);
        }
    }
}

/// <summary><c>edgepump station VERB ID</c>: connects, runs, and turns a station's refusal into exit code 1.</summary>
internal abstract class StationCommand(string name, string description) : ICliCommand
{
    private readonly BrokerOptions _broker = new();

    public CommandGroup? Group => CommandGroup.Station;

    protected string Name => name;

    protected Argument<string?> Id { get; } =
        new("ID") { Description = "The station's id.", Arity = ArgumentArity.ExactlyOne };

    public Command Create(Terminal terminal)
    {
        var command = new Command(name, description) { Id };
        Define(command);
        _broker.AddTo(command);
        command.SetAction((parsed, cancellation) => InvokeAsync(parsed, terminal, cancellation));
        return command;
    }

    protected virtual void Define(Command command)
    {
    }

    /// <summary>Checks the input before a connection is made. Returns true if that was all there was to do.</summary>
    protected virtual bool Prepare(ParseResult parsed, Terminal terminal) => false;

    protected abstract Task RunAsync(StationCall call);

    private async Task<int> InvokeAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        if (Prepare(parsed, terminal))
        {
            return ExitCode.Done;
        }

        string id = SiteTopics.RequireId(parsed.GetValue(Id) ?? "", "station");
        await using Connection connection = await _broker.ConnectAsync(parsed, cancellation);
        try
        {
            await RunAsync(new StationCall(parsed, terminal, connection, connection.Station(id), cancellation));
            return ExitCode.Done;
        }
        catch (StationRefusal refusal)
        {
            if (parsed.GetValue(CommonOptions.Json))
            {
                terminal.Json(new { Station = id, Ok = false, refusal.Errors });
            }

            terminal.Fail(refusal.Message);
            return ExitCode.CouldNot;
        }
    }
}
