namespace EdgePump.Hydraulics.Quality;

/// <summary>
/// Water quality over time, by Lagrangian transport as in EPANET 2.2. Each pipe holds a queue of parcels that move with
/// the flow, without dispersion. In each time step dt:
/// <code>
/// 1. Every parcel reacts (see Reaction).
/// 2. The nodes are visited from upstream to downstream. Each draws the volume q dt from every inflowing link.
/// 3. A junction mixes these completely, c = sum(V c) / sum(V). A tank follows its mixing model (see TankMixer).
/// 4. Any source is added, and a parcel of q dt enters every outflowing link.
/// </code>
/// A step ends early where the hydraulics change.
/// </summary>
public sealed class QualityRun : IDisposable
{
    private readonly QualityModel _model;
    private readonly IEnumerator<FlowField> _fields;
    private readonly Water[] _water;
    private readonly TankMixer?[] _tanks;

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
                node is Tank tank ? new TankMixer(model, tank, _water[node.Index]) : null),
        ];
        _links = [.. model.Network.Links.Select(_ => new ParcelQueue(model.Tolerance))];
        _reactions = new Reaction[_links.Length];
        foreach (Pipe pipe in _pipes)
        {
            // As in EPANET, a pipe starts full of the water of its end node.
            _links[pipe.Index].Add(new Parcel(FlowField.VolumeM3(pipe), _water[pipe.To.Index]), front: true);
        }

        if (!_fields.MoveNext())
        {
            throw new ArgumentException("There is no hydraulic step.", nameof(fields));
        }

        _field = StartNextField();
    }

    public long TimeS { get; private set; }

    /// <summary>The quality at each node at <see cref="TimeS"/>.</summary>
    public IReadOnlyList<Water> Water => _water;

    public void AdvanceTo(long timeS, CancellationToken cancellation = default)
    {
        while (TimeS < timeS)
        {
            cancellation.ThrowIfCancellationRequested();
            if (_hasNext && _fields.Current.TimeS <= TimeS)
            {
                _field = StartNextField();
            }

            long endS = _hasNext ? Math.Min(timeS, _fields.Current.TimeS) : timeS;
            long stepS = Math.Min(_model.StepS, endS - TimeS);
            Step(stepS);
            TimeS += stepS;
        }
    }

    public void Dispose() => _fields.Dispose();

    private FlowField StartNextField()
    {
        FlowField field = _fields.Current;
        foreach (Pipe pipe in _pipes)
        {
            _reactions[pipe.Index] = Reaction.In(_model, pipe, field.FlowsM3s[pipe.Index]);
        }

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
            (Parcel inflow, double outflowM3s) = DrawInflows(node, stepS);
            _tanks[node]?.React(stepS);
            Water mixed = _model.Network.Nodes[node] switch
            {
                Reservoir => _model.InitialAt(node),
                Tank => _tanks[node]!.Exchange(inflow, outflowM3s * stepS),
                _ => inflow.VolumeM3 > 0 ? inflow.Water : StagnantWater(node),
            };
            Water leaving = _model.Leaving(node, mixed, outflowM3s, TimeS);

            // A tank reports its contents, without what a booster adds at its outlet.
            _water[node] = _tanks[node] is null || _model.Kind == QualityKind.Trace ? leaving : mixed;
            FeedOutflows(node, leaving, stepS);
        }
    }

    private (Parcel Inflow, double OutflowM3s) DrawInflows(int node, long stepS)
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

    private void FeedOutflows(int node, Water water, long stepS)
    {
        foreach (int link in _field.Topology.LinksAt(node))
        {
            double flowM3s = _field.InflowM3s(link, node);
            if (flowM3s < 0)
            {
                _links[link].Add(new Parcel(-flowM3s * stepS, water), front: _field.Topology.To[link] == node);
            }
        }
    }

    /// <summary>
    /// Where nothing flows in, a junction takes the mean of the reacting water in the pipe ends around it.
    /// </summary>
    private Water StagnantWater(int node)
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
