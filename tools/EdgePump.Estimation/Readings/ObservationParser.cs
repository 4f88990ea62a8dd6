using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Estimation.Readings;

/// <summary>
/// Turns the <c>kind</c>, <c>id</c> and <c>value</c> of a table's rows into readings. It finds each node or link in the
/// network model and checks the value's range. Pressures become heads, and flows go from m3/h to m3/s.
/// </summary>
internal sealed class ObservationParser
{
    private const double MaxHeadOrFlow = 1e9;
    private const double MaxPumpSpeedPct = 150;
    private const double MaxChlorineMgL = 100;
    private const double MaxThmUgL = 10_000;

    /// <summary>Limits the time spent on suggesting a similar id in a large model.</summary>
    private const int MaxIdsForHint = 20_000;

    private static readonly string[] KnownKinds = ["head", "pressure", "flow", "opening", "chlorine", "thm"];

    private readonly PipeNetwork _network;
    private readonly TableColumn _kindColumn;
    private readonly TableColumn _idColumn;
    private readonly TableColumn _valueColumn;
    private readonly string[] _kinds;
    private readonly string[] _ids;
    private readonly double[] _values;

    public ObservationParser(UserTable table, PipeNetwork network)
    {
        _network = network;
        _kindColumn = table.Column("kind");
        _idColumn = table.Column("id");
        _valueColumn = table.Column("value");
        if (_valueColumn.Unit is { } unit)
        {
            throw table.Error(
                $"the value column names a unit, '{unit}'. Values must be in m, m3/h, percent, mg/L and ug/L.");
        }

        _kinds = _kindColumn.RequiredTexts();
        _ids = _idColumn.RequiredTexts();
        _values = _valueColumn.Numbers();
    }

    public bool HasValue(int row) => !double.IsNaN(_values[row]);

    public Observation Parse(int row) => _kinds[row].ToLowerInvariant() switch
    {
        "head" => new(Sensor.HeadAt(NodeAt(row)), HeadOrFlowAt(row)),
        "pressure" => new(Sensor.HeadAt(NodeAt(row)), HeadOrFlowAt(row) + NodeAt(row).ElevationM),
        "flow" => new(Sensor.FlowIn(LinkAt(row)), HeadOrFlowAt(row) / 3600),
        "opening" => new(new Sensor(Quantity.Opening, LinkAt(row).Index), OpeningPctAt(row)),
        "chlorine" => new(new Sensor(Quantity.Chlorine, NodeAt(row).Index), ValueAt(row, 0, MaxChlorineMgL)),
        "thm" => new(new Sensor(Quantity.Thm, NodeAt(row).Index), ValueAt(row, 0, MaxThmUgL)),
        _ => throw _kindColumn.Error(
            row, $"is not one of {string.Join(", ", KnownKinds)}.{Spelling.Hint(_kinds[row], KnownKinds)}"),
    };

    private double HeadOrFlowAt(int row) => ValueAt(row, -MaxHeadOrFlow, MaxHeadOrFlow);

    private double OpeningPctAt(int row) => ValueAt(row, 0, LinkAt(row) is Pump ? MaxPumpSpeedPct : 100);

    private double ValueAt(int row, double min, double max) =>
        _values[row] >= min && _values[row] <= max
            ? _values[row]
            : throw _valueColumn.Error(row, $"is not from {min} to {max}, as a reading of {_kinds[row]} must be.");

    private Node NodeAt(int row) =>
        _network.FindNode(_ids[row]) ?? throw UnknownId(row, "node", _network.Nodes.Select(node => node.Id));

    private Link LinkAt(int row) =>
        _network.FindLink(_ids[row]) ?? throw UnknownId(row, "link", _network.Links.Select(link => link.Id));

    private InputException UnknownId(int row, string what, IEnumerable<string> knownIds) =>
        _idColumn.Error(row, $"is not a {what} of the model.{Spelling.Hint(_ids[row], knownIds.Take(MaxIdsForHint))}");
}
