namespace EdgePump.Hydraulics.Quality;

/// <summary>Quality over time: parcels of water ride the flows, react on the way, and mix at nodes.</summary>
public sealed class QualityRun : IDisposable
{
    private readonly QualityModel _model;
    private readonly IEnumerator<FlowField> _fields;
    private readonly Water[] _water;
    private readonly TankWater?[] _tanks;

    /// <summary>By link. The front is at its end node.</summary>
    private readonly ParcelQueue[] _links;
    private readonly Reaction[] _reactions;
    private readonly Pipe[] _pipes;
    private FlowField _field;
    private bool _hasNext;

    /// <param name="fields">The hydraulic steps from time zero on. The last one holds for ever.</param>
    public QualityRun(QualityModel model, IEnumerable<FlowField> fields)
    {
        _model = model;
        _fields = fields.GetEnumerator();
        _pipes = [.. model.Network.Pipes];
        _water = [.. model.Network.Nodes.Select(node => model.InitialAt(node.Index))];
        _tanks =
        [
            .. model.Network.Nodes.Select(node =>
                node is Tank tank ? new TankWater(model, tank, _water[node.Index]) : null),
        ];
        _links = [.. model.Network.Links.Select(_ => new ParcelQueue(model.Tolerance))];
        _reactions = new Reaction[_links.Length];
        Array.ForEach(_pipes, pipe =>
            _links[pipe.Index].Add(new Parcel(FlowField.VolumeM3(pipe), _water[pipe.To.Index]), front: true));
        _field = _fields.MoveNext()
            ? TakeField()
            : throw new ArgumentException("There is no hydraulic step.", nameof(fields));
    }

    public long TimeS { get; private set; }

    /// <summary>By node.</summary>
    public IReadOnlyList<Water> Water => _water;

    public void AdvanceTo(long timeS, CancellationToken cancellation = default)
    {
        while (TimeS < timeS)
        {
            cancellation.ThrowIfCancellationRequested();
            _field = _hasNext && _fields.Current.TimeS <= TimeS ? TakeField() : _field;
            long stepS = Math.Min(_model.StepS, Math.Min(timeS, _hasNext ? _fields.Current.TimeS : timeS) - TimeS);
            Step(stepS);
            TimeS += stepS;
        }
    }

    public void Dispose() => _fields.Dispose();

    private FlowField TakeField()
    {
        FlowField field = _fields.Current;
        Array.ForEach(_pipes, pipe => _reactions[pipe.Index] = Reaction.In(_model, pipe, field.FlowsM3s[pipe.Index]));
        _hasNext = _fields.MoveNext();
        return field;
    }

    private void Step(long stepS)
    {
        foreach (Pipe pipe in _pipes)
        {
            _links[pipe.Index].React(_reactions[pipe.Index], stepS);
        }

        foreach (int node in _field.Order)
        {
            (Parcel inflow, double outflowM3s) = Collect(node, stepS);
            _tanks[node]?.React(stepS);
            Water held = _model.Network.Nodes[node] switch
            {
                Reservoir => _model.InitialAt(node),
                Tank => _tanks[node]!.Exchange(inflow, outflowM3s * stepS),
                _ => inflow.VolumeM3 > 0 ? inflow.Water : StillWater(node),
            };
            Water leaving = _model.Leaving(node, held, outflowM3s, TimeS);
            _water[node] = _tanks[node] is null || _model.Kind == QualityKind.Trace ? leaving : held;
            Release(node, leaving, stepS);
        }
    }

    private (Parcel Inflow, double OutflowM3s) Collect(int node, long stepS)
    {
        double drawM3s = _field.DrawsM3s[node];
        double outflowM3s = Math.Max(drawM3s, 0);
        Parcel inflow = drawM3s < 0 ? new Parcel(-drawM3s * stepS, _model.EnteringAt(node, TimeS)) : default;
        foreach (int link in _field.Topology.LinksAt(node))
        {
            double flowM3s = _field.InflowM3s(link, node);
            outflowM3s += Math.Max(-flowM3s, 0);
            if (flowM3s > 0)
            {
                inflow += _links[link].Draw(flowM3s * stepS, front: _field.Topology.To[link] == node);
            }
        }

        return (inflow, outflowM3s);
    }

    private void Release(int node, Water water, long stepS)
    {
        foreach (int link in _field.Topology.LinksAt(node))
        {
            if (_field.InflowM3s(link, node) is < 0 and double flowM3s)
            {
                _links[link].Add(new Parcel(-flowM3s * stepS, water), front: _field.Topology.To[link] == node);
            }
        }
    }

    /// <summary>Where nothing flows, water that reacts is like that standing in the pipes around.</summary>
    private Water StillWater(int node)
    {
        Parcel around = new(0, _water[node]);
        foreach (int link in _field.Topology.LinksAt(node))
        {
            if (_links[link].Count > 0 && _model.Network.Links[link] is Pipe && !_reactions[link].IsInert)
            {
                around += new Parcel(1, _links[link].At(front: _field.Topology.To[link] == node));
            }
        }

        return around.Water;
    }
}
