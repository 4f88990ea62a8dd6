using System.Runtime.CompilerServices;
using EdgePump.Common;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// Looks at each solved step. It collects warnings, and stops a run whose numbers would mean nothing.
/// </summary>
internal sealed class SolutionCheck(HydraulicState state)
{
    /// <summary>
    /// A head this far under the lowest node, or a pressure this high, means that the equations were forced.
    /// </summary>
    private const double DeepestSuctionM = 500;
    private const double HighestPressureM = 100_000;

    /// <summary>More than any water main is rated for.</summary>
    private const double DoubtfulPressureM = 1000;

    /// <summary>
    /// An unbalanced step is let through, where the file asks for that, while its flows move by less than this share.
    /// </summary>
    private const double TolerableError = 0.05;

    private readonly Link[] _devices = Array.FindAll(state.Links, link => link is not Pipe);

    // A pressure-driven zone may be cut off and simply get no water; the heads in it then say little.
    private readonly double _lowestHeadM =
        state.ElevationM.Min() - (state.Options.PressureDriven ? HighestPressureM : DeepestSuctionM);
    private readonly double _neededM = state.Options.PressureDriven ? state.Options.RequiredPressureM : 0;
    private readonly Dictionary<string, Finding> _findings = [];

    public IReadOnlyList<string> Warnings => [.. _findings.Values.Select(finding => finding.ToString())];

    /// <summary>Such as 27:00 or 3:05:20.</summary>
    public static string Clock(long timeS) =>
        $"{timeS / 3600}:{timeS / 60 % 60:00}{(timeS % 60 == 0 ? "" : $":{timeS % 60:00}")}";

    [MethodImpl(Jit.Hot)]
    public void Inspect(long timeS, Balance balance, double error)
    {
        InspectPressures(timeS);
        if (balance != Balance.Balanced)
        {
            InspectBalance(timeS, balance, error);
        }

        foreach (Link link in _devices)
        {
            LinkState status = state.Status[link.Index];
            double flow = state.FlowM3s[link.Index];
            double speed = state.Setting[link.Index];
            bool isOffCurve = link is Pump && status == LinkState.Open && speed > 0
                && (flow < state.Options.FlowToleranceM3s || flow > speed * state.PumpLaws[link.Index].HighestFlowM3s);
            if (isOffCurve || status is LinkState.PumpBelowHead or LinkState.OpenBelowFlow or LinkState.OpenUnregulated)
            {
                NoteDevice(link, status, timeS);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void InspectPressures(long timeS)
    {
        double[] head = state.HeadM;
        double[] ground = state.ElevationM;
        double[] demand = state.DemandM3s;
        int lowest = -1;
        double lowestM = _neededM;
        int highest = -1;
        bool[]? supplied = null;
        foreach (int node in state.Junctions)
        {
            double pressureM = head[node] - ground[node];
            if (pressureM >= _neededM && pressureM <= DoubtfulPressureM)
            {
                continue;
            }

            if (!(head[node] >= _lowestHeadM && pressureM <= HighestPressureM))
            {
                throw Meaningless(timeS, node);
            }

            // A small demand that is forced through a closed link gives a pressure within those bounds, and as
            // meaningless.
            bool forced = demand[node] < 0 || (demand[node] > 0 && !state.Options.PressureDriven);
            if (
                forced
                && pressureM is < Physics.VapourPressureM or > DoubtfulPressureM
                && !(supplied ??= Supplied())[node])
            {
                throw Meaningless(timeS, node);
            }

            highest = pressureM > DoubtfulPressureM ? node : highest;
            if (pressureM < lowestM && demand[node] > 0)
            {
                lowest = node;
                lowestM = pressureM;
            }
        }

        if (highest >= 0)
        {
            Note("Pressure is above 1000 m; look for a constant-power pump with nowhere to deliver", timeS).Detail =
                $" It is so in {state.Nodes[highest]}.";
        }

        if (lowest >= 0)
        {
            NoteLowPressure(timeS, lowest, lowestM);
        }
    }

    private void NoteLowPressure(long timeS, int node, double pressureM)
    {
        string trouble = state.Options.PressureDriven ? "too low to meet all demand" : "negative where water is drawn";
        Finding finding = Note($"Pressure is {trouble}", timeS);
        if (pressureM < finding.Worst)
        {
            (finding.Worst, finding.Detail) =
                (pressureM, $" The lowest is {pressureM:0.0#} m, in {state.Nodes[node]} at {Clock(timeS)}.");
        }
    }

    private void InspectBalance(long timeS, Balance balance, double error)
    {
        if (balance == Balance.Unstable)
        {
            Note("The flows balanced only with the statuses of pumps and valves frozen, so results may be off", timeS);
        }
        else if (state.Options.ExtraTrials is not null && error <= TolerableError)
        {
            Note("The flows did not reach the model's accuracy", timeS);
        }
        else
        {
            throw new CannotCompleteException(
                $"At {Clock(timeS)} the flows do not balance. Look for pumps, "
                    + $"valves or controls that work against each other then.");
        }
    }

    private void NoteDevice(Link link, LinkState status, long timeS) =>
        Note(
            status switch
            {
                LinkState.PumpBelowHead => $"Pump {link.Id} is shut because it cannot deliver the head",
                LinkState.OpenBelowFlow => $"Valve {link.Id} is wide open but cannot deliver its flow",
                LinkState.OpenUnregulated => $"Valve {link.Id} is wide open because it cannot hold its pressure",
                _ when state.FlowM3s[link.Index] < state.Options.FlowToleranceM3s =>
                    $"Pump {link.Id} runs but delivers nothing",
                _ => $"Pump {link.Id} runs beyond the end of its curve",
            },
            timeS);

    private Finding Note(string text, long timeS)
    {
        if (!_findings.TryGetValue(text, out Finding? finding))
        {
            _findings[text] = finding = new Finding(text, timeS);
        }

        finding.Steps++;
        return finding;
    }

    private CannotCompleteException Meaningless(long timeS, int node)
    {
        string opening = $"At {Clock(timeS)} the model has no meaningful solution:";
        bool[] supplied = Supplied();
        List<Node> cutOff = [.. state.Junctions.Where(other => !supplied[other] && state.DemandM3s[other] != 0)
            .Select(other => state.Nodes[other])];
        if (cutOff.Count > 0)
        {
            bool[] inPart = state.Topology.Reach([cutOff[0].Index], link => !state.IsClosed(link));
            IEnumerable<string> barriers =
                state.Links.Where(link => inPart[link.From.Index] != inPart[link.To.Index]).Take(5).Select(WhyClosed);
            return new(
                $"{opening} the demand of {NetworkCheck.Several(cutOff)} is cut off from every source; "
                + $"{string.Join(", ", barriers)}.");
        }

        Link worst = state
            .Links.Where(link => !state.IsClosed(link.Index))
            .MaxBy(link => Math.Abs(state.HeadDropM(link.Index)))
            ?? state.Links[0];
        string size = worst is Pipe pipe ? $", {pipe.DiameterM * 1000:G4} mm wide," : "";
        return new(
            $"{opening} the pressure in {state.Nodes[node]} would be {state.PressureM(node):G3} m. "
                + $"The head changes most across "
                + $"{worst}{size} by {Math.Abs(state.HeadDropM(worst.Index)):G3} m. "
                + $"Check its size or setting, and the model's units.");
    }

    private bool[] Supplied() => state.Topology.Reach(state.Sources, link => !state.IsClosed(link));

    private string WhyClosed(Link link) =>
        state.Status[link.Index] switch
        {
            LinkState.ShutByTank when StatusRules.TankOf(link) is { } tank =>
                $"{tank} is {(state.IsEmpty(tank) ? "empty" : "full")}",
            LinkState.PumpBelowHead => $"{link} cannot deliver the head",
            _ => $"{link} is closed",
        };

    private sealed class Finding(string text, long firstS)
    {
        public int Steps { get; set; }

        public double Worst { get; set; } = double.PositiveInfinity;

        public string Detail { get; set; } = "";

        public override string ToString() =>
            $"{text} ({(Steps == 1 ? "at" : $"in {Steps} steps, first at")} {Clock(firstS)}).{Detail}";
    }
}
