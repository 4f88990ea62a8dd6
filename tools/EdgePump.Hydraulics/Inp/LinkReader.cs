using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Reads the links of an .inp file into the network, in SI units. The words of a line, counted from 0, are
/// <code>
/// [PIPES]   id from to length diameter roughness [minor-loss] [OPEN|CLOSED|CV]
/// [PUMPS]   id from to, then pairs: HEAD curve, POWER value, SPEED value, PATTERN id
/// [VALVES]  id from to diameter type setting [minor-loss]
/// [STATUS]  id [last-id] OPEN|CLOSED|ACTIVE|setting
/// </code>
/// </summary>
internal sealed class LinkReader(ReadContext context)
{
    /// <summary>In the order of <see cref="ValveKind"/>.</summary>
    public static readonly string[] ValveNames = ["PRV", "PSV", "PBV", "FCV", "TCV", "GPV"];

    private static readonly string[] PipeStatuses = ["OPEN", "CLOSE", "CV"];
    private static readonly string[] PumpKeywords = ["HEAD", "POWER", "SPEE", "PATT"];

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
                throw row.Error($"{earlier} is already defined on line {earlier.Line}.");
            }

            if (from == to)
            {
                throw row.Error($"link {row[0]} starts and ends at {from}.");
            }

            Link link = row.Section switch
            {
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
            throw row.Error($"{link} has a check valve, which cannot be opened or closed.");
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
            Valve { Kind: ValveKind.GeneralPurpose } => throw row.Error(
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
            pipe.MinorLoss = row.NotNegative(next, "the minor loss");
            next++;
        }

        string status = next < row.Count ? PipeStatuses[row.Choice(next, "the status", PipeStatuses)] : "OPEN";
        pipe.InitialStatus = status == "CLOSE" ? LinkStatus.Closed : LinkStatus.Open;
        pipe.HasCheckValve = status == "CV";
        row.WarnOfWordsFrom(8);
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
        else
        {
            for (int index = 3; index < row.Count; index += 2)
            {
                ReadPumpKeyword(row, index, pump);
            }
        }

        // Fitting the law now reports a bad curve while the file is read.
        _ = PumpLaw.Of(pump, _network);
        return pump;
    }

    private void ReadPumpKeyword(InpRow row, int index, Pump pump)
    {
        switch (PumpKeywords[row.Choice(index, "the pump's keyword", PumpKeywords)])
        {
            case "HEAD":
                pump.HeadCurve = context.CurveAt(row, index + 1, isVolume: false);
                break;
            case "POWER":
                pump.PowerKw = row.Positive(index + 1, "the power") * _units.PowerKw;
                break;
            case "SPEE":
                pump.Speed = row.NotNegative(index + 1, "the speed");
                break;
            default:
                pump.SpeedPattern = context.PatternAt(row, index + 1);
                break;
        }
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
                : throw row.Error($"the second flow of {pump} must be above the first.");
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
        else
        {
            valve.LossCurve = context.CurveAt(row, 5, isVolume: false);
            if (valve.LossCurve.X.Length < 2)
            {
                throw row.Error($"the loss curve of {valve} needs at least two points.");
            }
        }

        row.WarnOfWordsFrom(7);
        return valve;
    }

    private void ReadStatus(InpRow row)
    {
        row.RejectWordsFrom(3);
        IEnumerable<Link> links = row.Count < 3 ? [context.LinkAt(row, 0)] : LinksInRange(row);
        foreach (Link link in links)
        {
            LinkAction action = ReadAction(row, Math.Max(row.Count - 1, 1), link, _units);
            bool hasSetting = !double.IsNaN(action.Setting);
            if (link is Valve valve)
            {
                valve.InitialStatus = action.Status;
                valve.Setting = hasSetting ? action.Setting : valve.Setting;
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
            : throw row.Error(
                $"'{row[0]} {row[1]}' is no range of links. A line of [STATUS] is an id, and then OPEN, "
                    + "CLOSED or a setting.");
    }

    private static bool IsInRange(string id, string first, string last) =>
        long.TryParse(first, out long low) && long.TryParse(last, out long high)
            ? long.TryParse(id, out long number) && number >= low && number <= high
            : string.CompareOrdinal(first, id) <= 0 && string.CompareOrdinal(id, last) <= 0;
}
