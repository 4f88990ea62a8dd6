using System.Runtime.CompilerServices;
using EdgePump.Common;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// Checks each solved step of a run. It collects warnings (negative pressure, a pump off its curve, a valve that cannot
/// regulate), one for each kind and element. It throws where the flows do not converge, or where the heads are
/// physically impossible, as when a demand is cut off from every source.
/// </summary>
internal sealed class SolutionCheck(HydraulicState state)
{
    /// <summary>A head this far under the lowest node, or a pressure this high, is no physical solution.</summary>
    private const double DeepestSuctionM = 500;
    private const double HighestPressureM = 100_000;

    /// <summary>More than any water main is rated for.</summary>
    private const double SuspectPressureM = 1000;

    /// <summary>
    /// An unbalanced step is let through, where the file asks for that, while its flows move by less than this share.
    /// </summary>
    private const double TolerableError = 0.05;

    private readonly Link[] _devices = Array.FindAll(state.Links, link => link is not Pipe);

    // A pressure-driven zone may be cut off and simply get no water; the heads in it then say little.
    private readonly double _lowestHeadM =
        state.ElevationM.Min() - (state.Options.PressureDriven ? HighestPressureM : DeepestSuctionM);
    private readonly double _neededM = state.Options.PressureDriven ? state.Options.RequiredPressureM : 0;
    private readonly Dictionary<string, Warning> _warnings = [];

    public IReadOnlyList<string> Warnings => [.. _warnings.Values.Select(warning => warning.ToString())];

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
            bool fallsShort =
                status is LinkState.PumpCannotLift or LinkState.OpenShortOfFlow or LinkState.OpenUnregulated;
            if (isOffCurve || fallsShort)
            {
                NoteDevice(link, status, timeS);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void InspectPressures(long timeS)
    {
        double[] head = state.HeadM;
        double[] elevation = state.ElevationM;
        double[] demand = state.DemandM3s;
        int lowest = -1;
        double lowestM = _neededM;
        int highest = -1;
        bool[]? supplied = null;
        foreach (int node in state.Junctions)
        {
            double pressureM = head[node] - elevation[node];
            if (pressureM >= _neededM && pressureM <= SuspectPressureM)
            {
                continue;
            }

            if (!(head[node] >= _lowestHeadM && pressureM <= HighestPressureM))
            {
                throw NoSolutionError(timeS, node);
            }

            // A small demand that is forced through a closed link stays within those bounds, but is no solution either.
            bool isForced = demand[node] < 0 || (demand[node] > 0 && !state.Options.PressureDriven);
            if (isForced && pressureM is < Physics.VapourPressureM or > SuspectPressureM)
            {
                supplied ??= Supplied();
                if (!supplied[node])
                {
                    throw NoSolutionError(timeS, node);
                }
            }

            highest = pressureM > SuspectPressureM ? node : highest;
            if (pressureM < lowestM && demand[node] > 0)
            {
                lowest = node;
                lowestM = pressureM;
            }
        }

        if (highest >= 0)
        {
            Warning warning =
                Note("Pressure is above 1000 m; look for a constant-power pump with nowhere to deliver", timeS);
            warning.Detail = $" It is so in {state.Nodes[highest]}.";
        }

        if (lowest >= 0)
        {
            NoteLowPressure(timeS, lowest, lowestM);
        }
    }

    private void NoteLowPressure(long timeS, int node, double pressureM)
    {
        string trouble = state.Options.PressureDriven ? "too low to meet all demand" : "negative where water is drawn";
        Warning warning = Note($"Pressure is {trouble}", timeS);
        if (pressureM < warning.LowestPressureM)
        {
            warning.LowestPressureM = pressureM;
            warning.Detail =
                $" The lowest is {pressureM:0.0#} m, in {state.Nodes[node]} at {TimeOptions.Format(timeS)}.";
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
                $"At {TimeOptions.Format(timeS)} the flows do not balance. Look for pumps, "
                    + "valves or controls that work against each other then.");
        }
    }

    private void NoteDevice(Link link, LinkState status, long timeS)
    {
        bool deliversNothing = state.FlowM3s[link.Index] < state.Options.FlowToleranceM3s;
        string text = status switch
        {
            LinkState.PumpCannotLift => $"Pump {link.Id} is shut because it cannot deliver the head",
            LinkState.OpenShortOfFlow => $"Valve {link.Id} is wide open but cannot deliver its flow",
            LinkState.OpenUnregulated => $"Valve {link.Id} is wide open because it cannot hold its pressure",
            _ when deliversNothing => $"Pump {link.Id} runs but delivers nothing",
            _ => $"Pump {link.Id} runs beyond the end of its curve",
        };
        Note(text, timeS);
    }

    private Warning Note(string text, long timeS)
    {
        if (!_warnings.TryGetValue(text, out Warning? warning))
        {
            warning = new Warning(text, timeS);
            _warnings[text] = warning;
        }

        warning.Steps++;
        return warning;
    }

    /// <summary>
    /// Names the likely cause of an impossible pressure: a cut-off demand, or else the link that loses most.
    /// </summary>
    private CannotCompleteException NoSolutionError(long timeS, int node)
    {
        string opening = $"At {TimeOptions.Format(timeS)} the model has no meaningful solution:";
        bool[] supplied = Supplied();
        List<Node> cutOff = [.. state.Junctions.Where(other => !supplied[other] && state.DemandM3s[other] != 0)
            .Select(other => state.Nodes[other])];
        if (cutOff.Count > 0)
        {
            bool[] inPart = state.Topology.ReachableFrom([cutOff[0].Index], link => !state.IsClosed(link));
            IEnumerable<string> barriers =
                state.Links.Where(link => inPart[link.From.Index] != inPart[link.To.Index]).Take(5).Select(WhyClosed);
            return new(
                $"{opening} the demand of {NetworkCheck.DescribeNodes(cutOff)} is cut off from every source; "
                + $"{string.Join(", ", barriers)}.");
        }

        IEnumerable<Link> open = state.Links.Where(link => !state.IsClosed(link.Index));
        Link worst = open.MaxBy(link => Math.Abs(state.HeadDropM(link.Index))) ?? state.Links[0];
        string size = worst is Pipe pipe ? $", {pipe.DiameterM * 1000:G4} mm wide," : "";
        return new(
            $"{opening} the pressure in {state.Nodes[node]} would be {state.PressureM(node):G3} m. "
                + $"The head changes most across {worst}{size} by {Math.Abs(state.HeadDropM(worst.Index)):G3} m. "
                + "Check its size or setting, and the model's units.");
    }

    private bool[] Supplied() => state.Topology.ReachableFrom(state.Sources, link => !state.IsClosed(link));

    private string WhyClosed(Link link) =>
        state.Status[link.Index] switch
        {
            LinkState.ClosedByTank when StatusRules.TankOf(link) is { } tank =>
                $"{tank} is {(state.IsEmpty(tank) ? "empty" : "full")}",
            LinkState.PumpCannotLift => $"{link} cannot deliver the head",
            _ => $"{link} is closed",
        };

    private sealed class Warning(string text, long firstS)
    {
        public int Steps { get; set; }

        public double LowestPressureM { get; set; } = double.PositiveInfinity;

        public string Detail { get; set; } = "";

        public override string ToString()
        {
            string when = Steps == 1 ? "at" : $"in {Steps} steps, first at";
            return $"{text} ({when} {TimeOptions.Format(firstS)}).{Detail}";
        }
    }
}
