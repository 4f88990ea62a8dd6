using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Inp;

/// <summary>Reads [PIPES], [PUMPS], [VALVES] and [STATUS].</summary>
internal sealed class LinkReader(ReadContext context)
{
    /// <summary>In the order of <see cref="ValveKind"/>.</summary>
    public static readonly string[] ValveNames = ["PRV", "PSV", "PBV", "FCV", "TCV", "GPV"];

    private readonly PipeNetwork _network = context.Network;
    private readonly FileUnits _units = context.Units;

    public void Read()
    {
        foreach (InpRow row in context.Document.Rows("PIPES", "PUMPS", "VALVES"))
        {
            Node from = context.NodeAt(row, 1);
            Node to = context.NodeAt(row, 2);
            if (_network.LinkWithExactId(row[0]) is { } earlier)
            {
                throw row.Fault($"{earlier} is already defined on line {earlier.Line}.");
            }

            Link link = row.Section switch
            {
                _ when from == to => throw row.Fault($"link {row[0]} starts and ends at {from}."),
                "PIPES" => ReadPipe(row, from, to),
                "PUMPS" => ReadPump(row, from, to),
                _ => ReadValve(row, from, to),
            };
            link.Line = row.Line;
        }

        foreach (InpRow row in context.Document.Rows("STATUS"))
        {
            ReadStatus(row);
        }
    }

    /// <summary>OPEN, CLOSED, ACTIVE or a number, as it stands in [STATUS], [CONTROLS] and [RULES].</summary>
    public static LinkAction ReadAction(InpRow row, int index, Link link, FileUnits units)
    {
        if (link is Pipe { HasCheckValve: true })
        {
            throw row.Fault($"{link} has a check valve, which cannot be opened or closed.");
        }

        if (!row.IsNumber(index))
        {
            return new LinkAction(
                link,
                (LinkStatus)row.Choice(index, $"the status of {link}", "OPEN", "CLOSE", "ACTIVE"));
        }

        double value = link is Valve ? row.Number(index, "the setting") : row.NotNegative(index, "the setting");
        return link switch
        {
            Pipe => new LinkAction(link, value > 0 ? LinkStatus.Open : LinkStatus.Closed),
            Valve { Kind: ValveKind.GeneralPurpose } => throw row.Fault(
                $"{link} follows a curve, and can only be OPEN or CLOSED."),
            _ => new LinkAction(link, LinkStatus.Active, value * units.Setting(link)),
        };
    }

    private Pipe ReadPipe(InpRow row, Node from, Node to)
    {
        HeadLossFormula formula = _network.Options.HeadLoss;
        double lengthM = row.Positive(3, "the length") * _units.LengthM;
        double diameterM = row.Positive(4, "the diameter") * _units.DiameterM;
        double roughness = formula == HeadLossFormula.HazenWilliams
            ? row.Positive(5, "the roughness")
            : row.NotNegative(5, "the roughness");
        Pipe pipe = _network.AddPipe(row[0], from, to, lengthM, diameterM, roughness * _units.Roughness(formula));
        int next = 6;
        if (row.Count > 7 || row.IsNumber(next))
        {
            pipe.MinorLoss = row.NotNegative(next++, "the minor loss");
        }

        int status = next < row.Count ? row.Choice(next, "the status", "OPEN", "CLOSE", "CV") : 0;
        pipe.InitialStatus = status == 1 ? LinkStatus.Closed : LinkStatus.Open;
        pipe.HasCheckValve = status == 2;
        row.WarnBeyond(8);
        return pipe;
    }

    private Pump ReadPump(InpRow row, Node from, Node to)
    {
        Pump pump = _network.AddPump(row[0], from, to, null);
        pump.Line = row.Line;
        if (row.IsNumber(3))
        {
            ReadVersionOnePump(row, pump);
        }

        for (int i = 3; i < row.Count && !row.IsNumber(3); i += 2)
        {
            _ = row.Choice(i, "the pump's keyword", "HEAD", "POWER", "SPEE", "PATT") switch
            {
                0 => pump.HeadCurve = context.CurveAt(row, i + 1, isVolume: false),
                1 => pump.PowerKw = row.Positive(i + 1, "the power") * _units.PowerKw,
                2 => pump.Speed = row.NotNegative(i + 1, "the speed"),
                _ => (object)(pump.SpeedPattern = context.PatternAt(row, i + 1)),
            };
        }

        _ = PumpLaw.Of(pump, _network);
        return pump;
    }

    // EPANET 1 wrote a power, a head and flow, or a shut-off head and two such points on the pump's own line.
    private void ReadVersionOnePump(InpRow row, Pump pump)
    {
        (double FlowM3s, double HeadM) Point(int index) => (
            row.Positive(index + 1, "the pump's flow") * _units.FlowM3s,
            row.NotNegative(index, "the pump's head") * _units.LengthM);

        string curveId = "Pump-" + pump.Id;
        if (row.Count == 4)
        {
            pump.PowerKw = row.Positive(3, "the power") * _units.PowerKw;
        }
        else if (row.Count == 5)
        {
            pump.HeadCurve = new Curve(curveId, Point(3));
        }
        else
        {
            pump.HeadCurve = Point(6).FlowM3s > Point(4).FlowM3s
                ? new Curve(curveId, (0, row.Positive(3, "the shut-off head") * _units.LengthM), Point(4), Point(6))
                : throw row.Fault($"the second flow of {pump} must be above the first.");
        }
    }

    private Valve ReadValve(InpRow row, Node from, Node to)
    {
        var kind = (ValveKind)row.Choice(4, "the valve's type", ValveNames);
        Valve valve = _network.AddValve(row[0], from, to, kind, row.Positive(3, "the diameter") * _units.DiameterM);
        valve.MinorLoss = row.Count > 6 ? row.NotNegative(6, "the minor loss") : 0;
        if (kind != ValveKind.GeneralPurpose)
        {
            valve.Setting = row.Number(5, "the setting") * _units.Setting(valve);
        }
        else if ((valve.LossCurve = context.CurveAt(row, 5, isVolume: false)).X.Length < 2)
        {
            throw row.Fault($"the loss curve of {valve} needs at least two points.");
        }

        row.WarnBeyond(7);
        return valve;
    }

    private void ReadStatus(InpRow row)
    {
        row.RefuseBeyond(3);
        IEnumerable<Link> links = row.Count < 3 ? [context.LinkAt(row, 0)] : LinksInRange(row);
        foreach (Link link in links)
        {
            LinkAction action = ReadAction(row, Math.Max(row.Count - 1, 1), link, _units);
            bool hasSetting = !double.IsNaN(action.Setting);
            if (link is Valve valve)
            {
                (valve.InitialStatus, valve.Setting) = (action.Status, hasSetting ? action.Setting : valve.Setting);
                continue;
            }

            link.InitialStatus =
                action.Status == LinkStatus.Closed || action.Setting == 0 ? LinkStatus.Closed : LinkStatus.Open;
            if (link is Pump pump && action.Status != LinkStatus.Closed)
            {
                pump.Speed = hasSetting ? action.Setting : 1;
            }
        }
    }

    // Three words are a range of ids and its status. "Pump1 SPEED 0.8" must not pass for one.
    private Link[] LinksInRange(InpRow row)
    {
        bool endsAreIds =
            (long.TryParse(row[0], out _) && long.TryParse(row[1], out _)) || _network.FindLink(row[1]) is not null;
        Link[] links = [.. _network.Links.Where(link => IsInRange(link.Id, row[0], row[1]))];
        return endsAreIds && links.Length > 0
            ? Array.FindAll(links, link => link is not Pipe { HasCheckValve: true })
            : throw row.Fault(
                $"'{row[0]} {row[1]}' is no range of links. A line of [STATUS] is an id, and then OPEN, "
                    + $"CLOSED or a setting.");
    }

    private static bool IsInRange(string id, string first, string last) =>
        long.TryParse(first, out long low) && long.TryParse(last, out long high)
            ? long.TryParse(id, out long number) && number >= low && number <= high
            : string.CompareOrdinal(first, id) <= 0 && string.CompareOrdinal(id, last) <= 0;
}
