namespace EdgePump.Bursts.Pipes;

/// <summary>An open pipe as a wave sees it. Impedance and resistance are head per flow, in s/m2.</summary>
internal sealed record WavePipe(
    string Id,
    int From,
    int To,
    double LengthM,
    double DelayS,
    double Impedance,
    double Resistance)
{
    /// <summary>Flow per head at either end, with half the friction lumped there.</summary>
    public double Admittance { get; } = 1 / (Impedance + (Resistance / 2));

    public int OtherEnd(int node) => From + To - node;
}

/// <summary>
/// The head that appears at once at <see cref="Node"/> for a unit of flow into a node that is coupled to it.
/// </summary>
internal readonly record struct Coupling(int Node, double Impedance);

/// <summary>A point on a pipe of a <see cref="WaveGraph"/>, as a share of the way from its start.</summary>
internal readonly record struct GraphPoint(int Pipe, double Along);

/// <summary>
/// A network linearised about its steady state, for small and fast changes. Pumps and valves couple nodes without
/// delay; a tank or reservoir is coupled to nothing, so it reflects every wave. Nodes keep the model's indexes.
/// </summary>
internal sealed class WaveGraph
{
    private const double FinestCellM = 10;
    private const int MostCells = 100_000;

    private readonly int[] _firstCell;
    private readonly int[] _pipeOfCell;

    public WaveGraph(WavePipe[] pipes, Coupling[][] couplings)
    {
        Pipes = pipes;
        Couplings = couplings;
        ILookup<int, int> atNode = pipes.Index()
            .SelectMany(pipe => new[] { (pipe.Item.From, pipe.Index), (pipe.Item.To, pipe.Index) })
            .ToLookup(end => end.Item1, end => end.Index);
        PipesAt = [.. Enumerable.Range(0, couplings.Length).Select(node => atNode[node].ToArray())];
        LengthM = pipes.Sum(pipe => pipe.LengthM);
        MeanSpeedMs = LengthM / pipes.Sum(pipe => pipe.DelayS);
        TypicalDelayS = pipes.Sum(pipe => pipe.LengthM * pipe.DelayS) / LengthM;

        double cellM = Math.Max(FinestCellM, LengthM / MostCells);
        _firstCell = new int[pipes.Length + 1];
        for (int pipe = 0; pipe < pipes.Length; pipe++)
        {
            _firstCell[pipe + 1] = _firstCell[pipe] + Math.Max(1, (int)Math.Ceiling(pipes[pipe].LengthM / cellM));
        }

        _pipeOfCell = new int[CellCount];
        for (int pipe = 0; pipe < pipes.Length; pipe++)
        {
            _pipeOfCell.AsSpan(FirstCell(pipe), CellsIn(pipe)).Fill(pipe);
        }
    }

    public WavePipe[] Pipes { get; }

    public Coupling[][] Couplings { get; }

    public int[][] PipesAt { get; }

    public int NodeCount => Couplings.Length;

    public double LengthM { get; }

    public double MeanSpeedMs { get; }

    /// <summary>The delay of the pipe that a random metre of the network belongs to.</summary>
    public double TypicalDelayS { get; }

    /// <summary>Pipes are cut into cells of about 10 m, numbered in pipe order; a cell stands for its middle.</summary>
    public int CellCount => _firstCell[^1];

    public int FirstCell(int pipe) => _firstCell[pipe];

    public int CellsIn(int pipe) => _firstCell[pipe + 1] - _firstCell[pipe];

    public double CellLengthM(int cell) => Pipes[_pipeOfCell[cell]].LengthM / CellsIn(_pipeOfCell[cell]);

    public GraphPoint PointOf(int cell) =>
        new(_pipeOfCell[cell], (cell - FirstCell(_pipeOfCell[cell]) + 0.5) / CellsIn(_pipeOfCell[cell]));

    /// <summary>The cells that touch a node, also across its pumps and valves.</summary>
    public IEnumerable<int> CellsAround(int node) =>
        from near in Couplings[node].Select(coupling => coupling.Node).DefaultIfEmpty(node)
        from pipe in PipesAt[near]
        select Pipes[pipe].From == near ? FirstCell(pipe) : FirstCell(pipe + 1) - 1;

    /// <summary>
    /// The nodes joined to this one by pipes and open valves, but not through a pump or valve that stops most of a
    /// wave.
    /// </summary>
    public HashSet<int> PressureZoneOf(int start)
    {
        HashSet<int> zone = [start];
        var open = new Stack<int>(zone);
        while (open.TryPop(out int node))
        {
            double ownImpedance = Array.Find(Couplings[node], coupling => coupling.Node == node).Impedance;
            IEnumerable<int> across = Couplings[node].Where(coupling => coupling.Impedance > ownImpedance / 2)
                .Select(coupling => coupling.Node);
            foreach (
                int next in PipesAt[node].Select(pipe => Pipes[pipe].OtherEnd(node)).Concat(across).Where(zone.Add))
            {
                open.Push(next);
            }
        }

        return zone;
    }

    /// <summary>Whether two neighbouring cells are in one pipe, or meet at a node that no third pipe joins.</summary>
    public bool AreInOneRun(int cell, int neighbour)
    {
        WavePipe pipe = Pipes[_pipeOfCell[cell]];
        return _pipeOfCell[cell] == _pipeOfCell[neighbour]
            || ((int[])[pipe.From, pipe.To]).Any(node =>
                CellsAround(node).ToList() is [_, _] both && both.Contains(neighbour));
    }

    public IEnumerable<int> NeighboursOf(int cell)
    {
        int pipe = _pipeOfCell[cell];
        IEnumerable<int> before = cell > FirstCell(pipe) ? [cell - 1] : CellsAround(Pipes[pipe].From);
        IEnumerable<int> after = cell < FirstCell(pipe + 1) - 1 ? [cell + 1] : CellsAround(Pipes[pipe].To);
        return before.Concat(after).Where(other => other != cell);
    }
}
