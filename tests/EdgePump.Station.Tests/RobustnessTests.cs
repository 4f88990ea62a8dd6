using System.Text;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

/// <summary>Seeded properties: whatever comes in, the outputs stay finite and inside their limits.</summary>
public class RobustnessTests
{
    private const string Fitted =
        "valve.installed=true level.channel=5 backup.channel=4 suction.channel=6 headloss.trim_band_m=3 "
        + "pump.max_running=2 pump.min_speed_pct=55 pump.max_speed_pct=95 valve.max_pct=90 pump.min_rest_s=5 "
        + "pump.starts_per_hour=120 "
        + "end.source=far consensus.enabled=true consensus.neighbours=far "
        + Bench.PumpCurve;

    private static readonly Parameter[] Tunable =
    [
        .. ParameterTable.All().Where(p => !p.IsProtected && p.Kind != ParameterKind.Text),
    ];
    private static readonly double[] WildCurrents =
    [
        double.NaN, double.PositiveInfinity, double.NegativeInfinity, 0, 3.7, 4, 20.9, 25, 1e300,
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    private static void AssertSafe(Bench bench)
    {
        BenchHardware hardware = bench.Hardware;
        for (int pump = 0; pump < 4; pump++)
        {
            double speedPct = hardware.SpeedPct[pump];
            Assert.True(
                speedPct is >= 55 and <= 95 || (speedPct == 0 && !hardware.Run[pump]),
                $"Pump {pump} at {speedPct} %");
        }

        Assert.False(hardware.Run[3]);
        Assert.True(double.IsNaN(hardware.ValvePct) || hardware.ValvePct is >= 21 and <= 90);
        StationStatus status = bench.Status;
        Assert.False(status.DischargeSetpointM > 45);
        Assert.False(
            status.IsActive(Alarm.InternalFault),
            bench.Link.Sent.Count > 0 && status.IsActive(Alarm.InternalFault)
                ? bench.Events("alarm")[^1].ToString()
                : "");
        bool mayCloseContacts = status.State.MayRunPumps() || status.State == StationState.Hand;
        Assert.True(bench.PumpsOn == 0 || mayCloseContacts, $"A pump runs while {status.State}");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Any_sequence_of_inputs_gaps_faults_and_tuning_keeps_the_outputs_inside_their_limits(int seed)
    {
        var random = new Random(seed);
        var bench = new Bench(Fitted + " sensor.frozen_s=0") { Hardware = { Key = true } };
        var states = new HashSet<StationState>();

        for (int scan = 0; scan < 12_000; scan++)
        {
            if (random.Next(25) == 0)
            {
                Upset(bench, random);
            }

            bench.Step(
                random.Next(500) switch
                {
                    0 => 0,
                    1 => -3_000_000,
                    2 => 3_600_000_000,
                    _ => random.Next(20_000, 900_000),
                });
            AssertSafe(bench);
            states.Add(bench.Status.State);
        }

        Assert.Superset(
            new HashSet<StationState> { StationState.Running, StationState.Hand, StationState.Off },
            states);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Any_bytes_on_any_topic_neither_crash_the_station_nor_move_an_output_past_a_limit(int seed)
    {
        var random = new Random(seed);
        var bench = new Bench(Fitted + " control.mode=cascade").Run(60);

        for (int round = 0; round < 1500; round++)
        {
            (string topic, string sound) = SoundMessage(bench, random, round);
            bench.Station.Receive(
                topic.Replace("~", Bench.Prefix), Mangle(sound, random), random.Next(30) == 0, bench.NowUs);
            bench.Step(100_000);
            AssertSafe(bench);
            Assert.False(bench.Status.IsActive(Alarm.Hardware), "The service call threw.");
        }

        Assert.All(bench.Link.Sent, message =>
            Assert.Equal(System.Text.Json.JsonValueKind.Object, message.Json.ValueKind));
        Assert.Contains(bench.Messages("config/result"), result => result.GetProperty("ok").GetBoolean());
    }

    [Fact]
    public void A_long_gap_between_scans_is_reported_and_not_integrated()
    {
        var bench = new Bench().Run(300);
        double speedPct = bench.SpeedPct;
        bench.Plant.Overrides[0] = 8;

        bench.Step(3_600_000_000);

        Assert.InRange(bench.Run(1).SpeedPct, speedPct, speedPct + 2.1);
        Assert.Equal(3_600_000, Assert.Single(bench.Events("scan_gap")).Number("gap_ms"));
        Assert.Equal(1, bench.Status.Overruns);
    }

    [Theory]
    [InlineData("inputs", "discharge_sensor", 1)]
    [InlineData("panel", "hardware", 0)]
    [InlineData("status", "hardware", 0)]
    [InlineData("valve", "hardware", 1)]
    public void An_adapter_that_throws_is_reported_and_the_scan_goes_on(string adapter, string alarm, int pumpsOn)
    {
        var bench = new Bench().Run(200);
        int edges = bench.Hardware.WatchdogEdges;

        bench.Hardware.Throwing = adapter;
        bench.Run(15);

        Assert.Equal((pumpsOn, edges + 300), (bench.PumpsOn, bench.Hardware.WatchdogEdges));
        Assert.Contains(bench.Events("alarm"), message =>
            message.Text("alarm") == alarm && message.Text("cause").Contains("the bus is stuck"));
        bench.Hardware.Throwing = null;
        Assert.Equal(35, bench.Run(300).Plant.DischargeM, 0.1);
        Assert.Equal(0, bench.Status.AlarmMask);
    }

    [Fact]
    public void A_link_that_throws_leaves_control_as_it_was()
    {
        var healthy = new Bench();
        var broken = new Bench { Link = { Throws = true } };

        Assert.Equal(healthy.Run(200).Hardware.SpeedPct, broken.Run(200).Hardware.SpeedPct);
        Assert.True(broken.Status.IsActive(Alarm.Hardware));
    }

    private static void Upset(Bench bench, Random random)
    {
        BenchHardware hardware = bench.Hardware;
        Parameter parameter = Tunable[random.Next(Tunable.Length)];
        double[] values =
        [
            parameter.Min,
            parameter.Max,
            parameter.Default,
            Math.Round(parameter.Min + (random.NextDouble() * (parameter.Max - parameter.Min))),
        ];
        Action[] upsets =
        [
            () =>
                bench.Plant.Overrides[random.Next(4)] =
                    random.Next(2) == 0 ? WildCurrents[random.Next(WildCurrents.Length)] : random.Next(4, 21),
            () => bench.Plant.Overrides.Clear(),
            () => hardware.Milliamps[4] = random.Next(2, 13),
            () => bench.Plant.FlowM3h = random.Next(3) == 0 ? 1 : random.Next(1400),
            () => hardware.Selector = random.Next(3) > 0 ? Selector.Auto : (Selector)random.Next(2),
            () => hardware.ForcedStatus[random.Next(3)] = random.Next(2) == 0 ? null : (DriveStatus)random.Next(4),
            () => Array.Clear(hardware.ForcedStatus),
            () => hardware.ReportedSpeedPct = WildCurrents[random.Next(WildCurrents.Length)] * 5,
            () =>
                hardware.Throwing = new[] { null, null, null, null, "inputs", "panel", "status", "valve" }[
                    random.Next(8)
                ],
            () => hardware.ResetButton = !hardware.ResetButton,
            () =>
                bench.Deliver("config/set/control.mode", ParameterTable.Find("control.mode").Choices()[random.Next(7)]),
            () =>
                bench.Deliver(
                    "config/set/" + parameter.Name,
                    parameter.Kind == ParameterKind.Choice && parameter.Id != ParameterId.ControlMode
                        ? parameter.Choices()[random.Next((int)parameter.Max + 1)]
                        : NumberText.Format(values[random.Next(4)])),
            () =>
                bench.Deliver(
                    "command",
                    $$"""{"id":{{bench.NowUs}},"name":"step_test","expires_t_ms":{{bench.UtcMs + 9000}},"""
                        + """ "step_pct":3,"duration_s":20}"""),
        ];
        upsets[random.Next(upsets.Length)]();
    }

    private static (string Topic, string Payload) SoundMessage(Bench bench, Random random, int round)
    {
        string command = $$"""{"id":"k{{round}}","expires_t_ms":{{bench.UtcMs + 1000}},"by":"\u00e9\ud83d","name":""";
        (string, string)[] messages =
        [
            (
                "~config/set",
                """{"id":"a","values":{"end.kp":0.6,"end.setpoint_m":31,"""
                    + "\"program.schedule\":\"06:00=38; 06-01..09-30 6:00=41\"}}"),
            ("~config/set/clock.zone", "CET-1CEST,M3.5.0,M10.5.0/3"),
            ("~config/set/consensus.neighbours", "far:2, east"),
            ("~config/set/" + Tunable[random.Next(Tunable.Length)].Name, "12.5"),
            ("~command", command + "\"step_test\",\"step_pct\":6,\"duration_s\":30}"),
            ("~command", command + "\"plan\",\"start_t_ms\":1,\"step_s\":60,\"pumps\":[1,2,0]}"),
            ("~command", command + "\"trim\",\"offset_m\":2,\"for_s\":30}"),
            ("~command", command + "\"undo\"}"),
            ("~event/ack", $$"""{"boot":{{bench.Station.Boot}},"seq":{{round}}}"""),
            (
                "~time/reply",
                $$"""{"boot":{{bench.Station.Boot}},"t1_us":{{bench.NowUs - 5_010_000}},"""
                    + $"\"t2_us\":{bench.UtcMs}000,\"t3_us\":{bench.UtcMs}000}}"),
            (
                "edgepump/v1/demo/far/peer",
                $$"""{"boot":{{round}},"seq":1,"uptime_ms":5,"end_m":30.5,"level_m":2,"error_m":-19.5,"z":100.25}"""),
        ];
        return messages[random.Next(messages.Length)];
    }

    private static byte[] Mangle(string sound, Random random)
    {
        string[] splinters =
        [
            "\"", "\\", "\\u", "{", "[[[[[", "}", ",", ":", "-", "e99", "e308", "99999999999999999999", "null", "\0",
            ";", "=", "😀",
        ];
        List<byte> bytes = [.. Encoding.UTF8.GetBytes(sound)];
        for (int edits = random.Next(4); edits > 0 && bytes.Count > 0; edits--)
        {
            int place = random.Next(bytes.Count);
            switch (random.Next(4))
            {
                case 0:
                    bytes[place] = (byte)random.Next(256);
                    break;
                case 1:
                    bytes.RemoveRange(place, random.Next(2) == 0 ? 1 : bytes.Count - place);
                    break;
                default:
                    bytes.InsertRange(place, Encoding.UTF8.GetBytes(splinters[random.Next(splinters.Length)]));
                    break;
            }
        }

        return [.. bytes];
    }
}
