using System.Collections.Concurrent;
using System.Security.Claims;
using System.Text;
using System.Text.Json.Nodes;
using EdgePump.Common;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.NetworkEstimate;
using EdgePump.Companion.Plans;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Files;
using EdgePump.Simulation;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Companion;

/// <summary>
/// A design's stations on their plant, and a whole companion that serves the site file written for them, in virtual
/// time. The simulation waits for all the companion's periodic work.
/// </summary>
internal sealed class RehearsedSite : IAsyncDisposable
{
    private const double StrideS = 3;
    private const double WorkIntervalS = 30;

    private static readonly string[] FromStations = [Topics.Status, Topics.Event, Topics.CommandResult];

    private readonly InMemoryBus _bus = new();
    private readonly SimulatedClock _clock;
    private readonly ConcurrentQueue<BusMessage> _commands = new();
    private readonly Dictionary<string, Alarm> _raised = [];
    private readonly HashSet<string> _reportedInStride = [];

    private RehearsedSite(Scenario design)
    {
        Simulator = new Simulator(design).RunUntil(0);
        _clock = new SimulatedClock(design.Start);
    }

    public Simulator Simulator { get; }

    public CompanionHost Host { get; private set; } = null!;

    public IReadOnlyList<string> Notes { get; private set; } = [];

    /// <summary>Every alarm that has been raised so far, as it first was.</summary>
    public IReadOnlyCollection<Alarm> Raised => _raised.Values;

    public HydraulicSolver Plant => ((NetworkPlant)Simulator.Plant).Solver;

    public long NowMs => Simulator.UtcUs / 1000;

    public EstimateStatus Estimate => Host.Get<NetworkEstimateService>().Status;

    /// <param name="folder">An empty folder, for the site's files and the companion's data.</param>
    public static async Task<RehearsedSite> StartAsync(Scenario design, string folder)
    {
        var site = new RehearsedSite(design);
        InpFile.Write(design.Network!.Model, Path.Combine(folder, SiteWriter.NetworkFileName));
        site.Notes = SiteWriter.Write(design, "Rehearsal", folder);
        Site read = SiteFile.Read(Path.Combine(folder, SiteWriter.FileName));

        // The steady plant has no waves to locate.
        site.Host = await CompanionHost.StartAsync(
            new CompanionOptions(read with { Bursts = null }, Path.Combine(folder, "data"))
            {
                Urls = ["http://127.0.0.1:0"],
                Bus = site._bus,
                Time = site._clock,
            });
        site.Connect();
        return site;
    }

    /// <summary>Runs on, and calls <paramref name="eachMinute"/> at each whole minute.</summary>
    public void Run(double hours, Action? eachMinute = null)
    {
        for (double endS = Simulator.NowS + (3600 * hours); Simulator.NowS < endS;)
        {
            TakeStride();
            if (Simulator.NowS % 60 == 0)
            {
                eachMinute?.Invoke();
            }
        }
    }

    /// <summary>Makes a plan from the present levels, and approves it as a technician.</summary>
    public async Task<LivePlan> ApprovePlanAsync()
    {
        AccountStore accounts = Host.Get<AccountStore>();
        await accounts.SetAsync("technician", Role.Technician, "rehearsal");
        ClaimsPrincipal technician = WebUsers.PrincipalOf(accounts.Find("technician")!, "rehearsal");
        PlanApproval approval = Host.Get<PlanApproval>();
        LivePlan proposal = await approval.ReplanAsync(technician);
        Task<LivePlan> approving = approval.ApproveAsync(technician, proposal.Id);
        while (_commands.Count < proposal.Stations.Count && !approving.IsCompleted)
        {
            await Task.Delay(1);
        }

        while (_commands.TryDequeue(out BusMessage? command))
        {
            // The sender dates a command's expiry by the wall clock, and the station judges it by the simulated one.
            JsonNode json = JsonNode.Parse(command.Payload.Span)!;
            json["expires_t_ms"] = NowMs + 60_000;
            Simulator.Broker.Publish(new Message(command.Topic, Encoding.UTF8.GetBytes(json.ToJsonString()), Qos: 1));
        }

        // A message that the link loses is sent again a second later.
        TakeStride();
        TakeStride();
        return await approving;
    }

    /// <summary>How far a reservoir's true level is above a plan, as a share of its range.</summary>
    public double ShareOffPlan(LivePlan plan, PlannedLevels reservoir) =>
        (TrueLevelM(reservoir) - plan.LevelAtM(reservoir, NowMs)) / (reservoir.MaxLevelM - reservoir.MinLevelM);

    public double TrueLevelM(PlannedLevels reservoir) => Host.Get<PlanningSettings>().Gauges
        .Of(reservoir.Id, reservoir.Station)
        .Sum(gauge => gauge.Share * Simulator[gauge.Station].Pipework.LevelM);

    /// <summary>The estimated pressure less the plant's, at each junction. Empty unless it is fresh.</summary>
    public double[] EstimateErrorsM()
    {
        EstimateStatus status = Estimate;
        return NowMs - status.TMs < 60_000
            ? [.. status.Junctions.Select(each => each.PressureM - Plant.PressureM(Plant.Network.FindNode(each.Id)!))]
            : [];
    }

    public ValueTask DisposeAsync() => Host.DisposeAsync();

    private void Connect()
    {
        void Pass(Message message) => _bus.Publish(new BusMessage(message.Topic, message.Payload, message.Qos > 0));

        foreach (string leaf in FromStations)
        {
            Simulator.Broker.Subscribe(Simulator.Scada.TopicOf("+", leaf), Pass);
        }

        // To save time, the companion gets each station's telemetry only once in a stride.
        Simulator.Broker.Subscribe(Simulator.Scada.TopicOf("+", Topics.Telemetry), message =>
        {
            if (_reportedInStride.Add(message.Topic))
            {
                Pass(message);
            }
        });

        _bus.Listen(Simulator.Scada.TopicOf("+", Topics.Command), _commands.Enqueue);
    }

    private void TakeStride()
    {
        _clock.MoveTo(Simulator.Time.GetUtcNow().AddSeconds(StrideS));
        _reportedInStride.Clear();
        Simulator.RunFor(StrideS).Scada.ClearLog();
        if (Simulator.NowS % WorkIntervalS == 0)
        {
            LetCompanionWork();
        }
    }

    private void LetCompanionWork()
    {
        _clock.StartDueWork();
        if (!_clock.WaitForWork(TimeSpan.FromMinutes(5), CancellationToken.None))
        {
            throw new CannotCompleteException("The companion's work does not end.");
        }

        foreach (Alarm alarm in Host.Get<AlarmManager>().Open)
        {
            _raised.TryAdd($"{alarm.Key}", alarm);
        }
    }
}
