using EdgePump.Benchmarks.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Bursts.Pipes;
using EdgePump.Bursts.Waves;
using EdgePump.Hydraulics;
using static EdgePump.Bursts.Tests.SampleTown;

namespace EdgePump.Bursts.Tests.Waves;

public class WaveformLocatorTests
{
    [Fact]
    public void One_simulation_from_the_sensor_gives_what_the_elastic_solver_gives_for_a_draw_elsewhere()
    {
        const double DrawM3s = 0.002;
        const double RampS = 0.3;
        var solver = new ElasticSolver(Network, new ElasticOptions { TimeStepS = 0.002, OrificeDemands = true });
        var network = new SensorNetwork(Site, Network);
        var response = new StepResponse(network.Graph, network.TravelTimesOf("A4"));
        var place = new GraphPoint(Array.FindIndex(network.Graph.Pipes, pipe => pipe.Id == "C2-D2"), 1);
        var draw = (Junction)Network.FindNode("D2");
        double startM = solver.HeadM(Network.FindNode("A4"));
        double errorM2 = 0;
        double signalM2 = 0;
        float[] ramps = new float[2];
        while (solver.TimeS < 6)
        {
            solver.SetBurst(draw, DrawM3s / Math.Sqrt(solver.PressureM(draw)) * Math.Min(1, solver.TimeS / RampS));
            solver.Step();
            response.RampResponse(place, solver.TimeS, 1, [0, -(float)RampS], ramps);
            double dropM = startM - solver.HeadM(Network.FindNode("A4"));
            errorM2 += Math.Pow(dropM - (DrawM3s * (ramps[0] - ramps[1]) / RampS), 2);
            signalM2 += dropM * dropM;
        }

        Assert.InRange(Math.Sqrt(errorM2 / signalM2), 0, 0.1);
    }

    [Theory]
    [InlineData(0.05, 15)]
    [InlineData(0.5, 40)]
    public void Waveforms_place_bursts_closer_than_arrivals_and_give_their_flow(double periodS, double medianM)
    {
        var study = new LocationStudy(Network, Nodes, bursts: 12);

        List<LocationTrial> byArrivals = study.Run(Nodes.Length, periodS, matchesWaveforms: false);
        List<LocationTrial> byWaveforms = study.Run(Nodes.Length, periodS, matchesWaveforms: true);

        Assert.All(byWaveforms, trial => Assert.Equal(1, trial.Bursts));
        Assert.InRange(byWaveforms.Count(trial => trial.IsInCredibleSet), 10, 12);
        Assert.InRange(Median(byWaveforms.Select(trial => trial.MissM)), 0,
            Math.Min(medianM, Median(byArrivals.Select(trial => trial.MissM))));
        Assert.InRange(
            Median(byWaveforms.Zip(study.Bursts, (trial, burst) => Math.Abs((trial.Fix.FlowM3h / burst.FlowM3h) - 1))),
            0,
            0.15);
    }

    [Fact]
    public void The_first_answer_does_not_wait_for_the_waveforms_which_then_revise_it()
    {
        var burst = new SimulatedBurst(Network, Nodes, seed: 7, pipe: Pipe("Lane2-Farm"));
        List<Waveform> records = [.. Site.Sensors.Select(sensor => burst.Sample(sensor, 0.05))];
        BurstWatch watch = new BurstWatch(Site).With(records.Select(record => PressureLog.Detect(record).First()));

        PressureEvent first = Assert.Single(watch.Update(SimulatedBurst.StartS + 4));
        records.ForEach(record => watch.Add(record));
        PressureEvent refined = Assert.Single(watch.Update(SimulatedBurst.StartS + 14));

        Assert.Equal(
            (1, false, 2, true),
            (first.Revision, first.Pipes.UsedWaveforms, refined.Revision, refined.Pipes.UsedWaveforms));
        Assert.InRange(refined.Pipes.CandidateLengthM, 1, first.Pipes.CandidateLengthM);
        Assert.Contains(refined.Pipes.Candidates, pipe => pipe.Link == "Lane2-Farm");
    }

    [Theory]
    [InlineData(0, -1.0)]
    [InlineData(0, 0.8)]
    [InlineData(1, 0.8)]
    [InlineData(2, 0.8)]
    [InlineData(3, 0.8)]
    public void A_waveform_from_a_wrong_clock_does_not_move_the_burst(int rank, double errorS)
    {
        var burst = new SimulatedBurst(Network, Nodes, seed: 7, pipe: Pipe("C2-D2"));
        List<Waveform> records = [.. Site.Sensors.Select(sensor => burst.Sample(sensor, 0.05))
            .OrderBy(record => PressureLog.Detect(record).First().TimeS)];
        records[rank] = records[rank] with { TimesS = [.. records[rank].TimesS.Select(timeS => timeS + errorS)] };

        LocationTrial trial = LocationTrial.Score(Replay(Site, records), Network, burst);

        Assert.True(trial.IsInCredibleSet);
        Assert.InRange(trial.MissM, 0, 50);
        Assert.Equal([records[rank].Sensor], trial.Fix.IgnoredSensors);
    }

    [Fact]
    public void A_second_burst_that_only_two_sensors_hear_above_the_ringing_is_found_by_its_waveforms()
    {
        const double StepS = 0.01;
        var solver = new ElasticSolver(Network, new ElasticOptions { TimeStepS = StepS, OrificeDemands = true });
        var random = new Random(1);
        List<double> timesS = [];
        List<double>[] pressuresM = [.. Nodes.Select(_ => new List<double>())];
        while (solver.TimeS < 36)
        {
            solver.SetBurst((Junction)Network.FindNode("B2"), 0.002 * Math.Clamp((solver.TimeS - 6) / 0.2, 0, 1));
            solver.SetBurst((Junction)Network.FindNode("B1"), 0.002 * Math.Clamp((solver.TimeS - 21) / 0.2, 0, 1));
            solver.Step();
            timesS.Add(solver.TimeS);
            foreach ((string node, List<double> record) in Nodes.Zip(pressuresM))
            {
                record.Add(solver.PressureM(Network.FindNode(node)) + (0.1 * random.NextDouble()));
            }
        }

        IReadOnlyList<PressureEvent> events = Replay(
            Site, [.. Nodes.Zip(pressuresM, (node, own) => new Waveform(node, timesS, own))]);

        Assert.Equal([PressureEventKind.Burst, PressureEventKind.Burst], events.Select(each => each.Kind));
        Assert.Equal(2, events[1].Arrivals.Count);
        Assert.Contains("B1", events[1].Pipes.Best.Link);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(4)]
    public void A_step_on_one_sensor_while_the_others_are_still_is_no_burst(int sensor)
    {
        var random = new Random(sensor);
        double[] timesS = [.. Enumerable.Range(0, 600).Select(sample => sample * 0.05)];
        List<Waveform> records = [.. Nodes.Select((node, index) =>
            new Waveform(node, timesS, Array.ConvertAll(
                timesS, timeS => (index == sensor && timeS > 15 ? 44 : 50) + (0.1 * random.NextDouble()))))];

        Assert.Equal(PressureEventKind.Unconfirmed, Assert.Single(Replay(Site, records)).Kind);
    }

    [Theory]
    [InlineData(500, PressureEventKind.KnownDraw)]
    [InlineData(20, PressureEventKind.Burst)]
    public void More_water_than_a_known_draw_can_take_is_a_burst_at_that_place(
        double maxFlowM3h,
        PressureEventKind kind)
    {
        var burst = new SimulatedBurst(Network, Nodes, seed: 12, pipe: Pipe("A2-B2"));
        var tank = new KnownDraw("tank", SitePoint.Unknown, burst.OffsetM == 0 ? "A2" : "B2", MaxFlowM3h: maxFlowM3h);

        IReadOnlyList<PressureEvent> events = Replay(
            Site with { KnownDraws = [tank] }, [.. Site.Sensors.Select(sensor => burst.Sample(sensor, 0.05))]);

        Assert.Equal(kind, events[0].Kind);
    }

    [SkippableFact]
    public void The_tsnet_recordings_are_each_one_event_on_the_right_pipe()
    {
        List<LocationTrial> trials = [.. TsnetRecordings.Locate(Prerequisite.ReferenceData, matchesWaveforms: true)
            .Select(each => each.Trial)];

        Assert.All(trials, trial => Assert.Equal(1, trial.Bursts));
        Assert.InRange(Median(trials.Select(trial => trial.MissM)), 0, 37.5);
        Assert.InRange(trials.Count(trial => trial.IsInCredibleSet), 7, 8);
        Assert.InRange(Median(trials.Select(trial => trial.NetworkShare)), 0, 0.05);
    }

    [SkippableFact]
    public void A_burst_behind_a_reducing_valve_with_no_sensor_gives_that_whole_zone()
    {
        PipeNetwork town = InpFile.Read(Prerequisite.ReferenceData("networks/L-Town.inp"));
        string[] nodes = ["n329", "n131", "n395", "n747", "n610", "n53", "n256"];
        var burst = new SimulatedBurst(town, nodes, seed: 1, pipe: (Pipe)town.FindLink("p195"));
        var watch = new BurstWatch(LocationStudy.SiteOf(town, nodes));
        burst.Report(watch, 0.05);

        LocationTrial trial = LocationTrial.Score(watch.Finish(), town, burst);

        Assert.True(trial.IsInCredibleSet);
        Assert.InRange(trial.NetworkShare, 0.02, 0.05);
    }

    private static double Median(IEnumerable<double> values) => LocationTrial.Quantile(values, 0.5);

    private static IReadOnlyList<PressureEvent> Replay(BurstSite site, List<Waveform> records)
    {
        var watch = new BurstWatch(site);
        new PressureLog(records, HasTimestamps: false).Replay(watch);
        return watch.Finish();
    }
}
