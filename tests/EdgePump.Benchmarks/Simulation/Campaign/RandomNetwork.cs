using System.Text;
using EdgePump.Hydraulics;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>A made-up network as .inp text, with its pipes sized to lose the design's friction at the peak.</summary>
internal sealed class RandomNetwork
{
    /// <summary>A valve in a loop, which can be shut without cutting anyone off.</summary>
    public const string LoopValve = "gate";

    // The Hazen-Williams loss falls with this power of the diameter.
    private const double DiameterExponent = 4.871;

    private static readonly Layout TwoLoops = new(
        [new("a", 0.2, 0.25), new("b", 0.1, 0.2), new("c", 0.5, 0.2), new("d", 0.4, 0.2),
            new("end", 1, 0.15), new("g", 0.4, 0)],
        [new("out", "a", 900, 1), new("a", "b", 700, 0.3), new("a", "c", 600, 0.5), new("b", "g", 600, 0.15),
            new("c", "d", 700, 0.15), new("c", "end", 800, 0.15), new("d", "end", 900, 0.05)],
        ValveTo: "d");

    private static readonly Layout Ring = new(
        [new("a", 0, 0.1), new("b", 0.3, 0.25), new("c", 0.7, 0.2), new("d", 0.5, 0.25),
            new("end", 1, 0.2), new("g", 0, 0)],
        [new("out", "a", 500, 1), new("a", "b", 900, 0.6), new("b", "c", 800, 0.35), new("c", "end", 700, 0.2),
            new("a", "g", 1100, 0.3), new("d", "end", 1000, 0.2)],
        ValveTo: "d");

    private static readonly Layout Branched = new(
        [new("a", 0.1, 0.15), new("b", 0.4, 0.15), new("c", 0, 0.3), new("d", 0.3, 0.2),
            new("end", 1, 0.2), new("g", 0.1, 0)],
        [new("out", "a", 1600, 0.7), new("out", "g", 1600, 0.3), new("a", "c", 500, 0.5), new("a", "b", 900, 0.55),
            new("b", "d", 500, 0.3), new("b", "end", 800, 0.25)],
        ValveTo: "a");

    private static readonly Layout RisingMain = new(
        [new("a", 0.3, 0), new("b", 0.2, 1), new("g", 0.3, 0)],
        [new("out", "a", 1200, 0.7), new("out", "g", 1200, 0.3), new("a", "tank", 900, 1), new("tank", "b", 300, 3)],
        ValveTo: "a");

    private readonly PlantDesign _design;
    private readonly ReservoirDesign _reservoir;
    private readonly Layout _layout;

    public RandomNetwork(PlantDesign design, ReservoirDesign reservoir, SeededRandom random)
    {
        _design = design;
        _reservoir = reservoir;
        Layout layout = design.IsLevel ? RisingMain : random.Pick(TwoLoops, Ring, Branched);
        _layout = layout with
        {
            Mains = [.. layout.Mains.Select(main => main with { LengthM = main.LengthM * random.Uniform(0.7, 1.3) })],
        };
    }

    /// <summary>Where a hydrant may be opened or a main may burst.</summary>
    public IReadOnlyList<string> Places =>
        [.. _layout.Places.Where(place => place.Demand > 0).Select(place => place.Id)];

    public string Text() => Text(Math.Pow(FrictionM() / _design.FrictionM, 1 / DiameterExponent));

    /// <summary>The friction at the peak flow, before the pipes are scaled.</summary>
    private double FrictionM()
    {
        PipeNetwork network = InpFile.Parse(Text(scale: 1));
        var solver = new SteadySolver(network);
        Node outlet = network.FindNode("out")!;
        Node far = network.FindNode(_design.IsLevel ? "tank" : "end")!;
        double flowM3h = 3600 * network.Pipes.Where(pipe => pipe.From == outlet).Sum(solver.FlowM3s);
        return (solver.HeadM(outlet) - solver.HeadM(far)) * Math.Pow(_design.PeakM3h / flowM3h, _design.Exponent);
    }

    // A velocity of 1 m/s, before scaling.
    private double DiameterMm(double flowShare) => 1000 * Math.Sqrt(flowShare * _design.PeakM3h / 3600 * 4 / Math.PI);

    private string Text(double scale)
    {
        List<string> junctions = ["in 0 0", "out 0 0"];
        junctions.AddRange(_layout.Places.Select(
            place => $"{place.Id} {_design.RiseM * place.Height:0.##} {_design.PeakM3h * place.Demand:0.##}"));
        List<string> pipes = [$"inlet source in 1 {DiameterMm(4):0} 140"];
        pipes.AddRange(_layout.Mains.Select(main =>
            $"{main.From}-{main.To} {main.From} {main.To} {main.LengthM:0} {scale * DiameterMm(main.Flow):0.#} 120"));
        List<string> valves = [$"{LoopValve} g {_layout.ValveTo} {scale * DiameterMm(0.3):0} TCV 0.2 0"];
        string pumpOutlet = "out";
        if (_design.IsValve)
        {
            pumpOutlet = "header";
            string inlet = _design.Pumps > 0 ? pumpOutlet : "in";
            valves.Add($"control {inlet} out {ValveSizing.DiameterMm(_design):0.#} TCV 1 0");
            junctions.AddRange(_design.Pumps > 0 ? ["header 0 0"] : []);
        }

        var text = new StringBuilder();
        Section(text, "JUNCTIONS", junctions);
        Section(text, "RESERVOIRS", [$"source {_design.SourceM}"]);
        Section(text, "TANKS", _design.IsLevel ? [TankRow()] : []);
        Section(text, "PIPES", pipes);
        Section(text, "PUMPS", [.. Enumerable.Range(1, _design.Pumps).Select(n => $"P{n} in {pumpOutlet} HEAD pump")]);
        Section(text, "VALVES", valves);
        Section(text, "CURVES", CurveRows(_design.Pump));

        // With the usual root of the pressure, the rigid solver can fail as a pump starts on a main at no pressure.
        double pressureExponent = _design.Plant == PlantKind.Rigid ? 1 : 0.5;
        Section(text, "OPTIONS", ["Units CMH", "Headloss H-W", $"Pressure Exponent {pressureExponent}"]);
        return text.ToString();
    }

    private string TankRow()
    {
        double diameterM = Math.Sqrt(_reservoir.AreaM2 * 4 / Math.PI);
        return $"tank {_design.RiseM} {_reservoir.StartLevelM} 0 {ReservoirDesign.OverflowM} {diameterM:0.##} 0 * YES";
    }

    private static List<string> CurveRows(PumpDesign pump) =>
    [
        $"pump 0 {pump.ShutOffM}",
        $"pump {pump.RatedM3h / 2} {pump.MidM:0.##}",
        $"pump {pump.RatedM3h} {pump.RatedM}",
    ];

    private static void Section(StringBuilder text, string name, List<string> rows)
    {
        if (rows.Count > 0)
        {
            text.Append('[').Append(name).Append("]\n").AppendJoin('\n', rows).Append('\n');
        }
    }

    /// <param name="Height">As a share of the end's height over the station.</param>
    /// <param name="Demand">As a share of the peak.</param>
    private sealed record Place(string Id, double Height, double Demand);

    /// <param name="Flow">The share of the peak that it is sized for.</param>
    private sealed record Main(string From, string To, double LengthM, double Flow);

    /// <param name="ValveTo">The loop's valve leads from junction g to this one.</param>
    private sealed record Layout(Place[] Places, Main[] Mains, string ValveTo);
}
