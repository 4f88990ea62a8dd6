namespace EdgePump.Bursts.Pipes;

/// <summary>An open pipe of the linearised network, between two nodes given by their indexes.</summary>
/// <param name="DelayS">The time that a wave takes from end to end.</param>
/// <param name="Impedance">The characteristic impedance a / (g A): a wave's head over its flow, in s/m2.</param>
/// <param name="Resistance">The change of friction loss with flow, in s/m2.</param>
internal sealed record WavePipe(
    string Id, int From, int To, double LengthM, double DelayS, double Impedance, double Resistance)
{
    /// <summary>The flow per head at either end, in m2/s, with half of the friction lumped there.</summary>
    public double Admittance { get; } = 1 / (Impedance + (Resistance / 2));

    public int OtherEnd(int node) => From + To - node;
}

/// <summary>
/// One entry of a node's row in the impedance matrix: the head in m that appears at once at <paramref name="Node"/>
/// for each m3/s that flows into the row's node. The matrix is symmetric.
/// </summary>
internal readonly record struct Coupling(int Node, double Impedance);

/// <summary>A point on a pipe of a <see cref="WaveGraph"/>.</summary>
/// <param name="Along">The share of the pipe's length from its start node, from 0 to 1.</param>
internal readonly record struct GraphPoint(int Pipe, double Along);

/// <summary>
/// A pipe network linearised about its steady state, as small and fast pressure waves see it. Pipes delay a wave, and
/// pumps and valves pass it on at once. Nodes keep the indexes that they have in the network model.
/// </summary>
/// <remarks>
/// The pipes are also cut into cells of about 10 m, which are the places that the locators try. Cells are numbered in
/// the order of the pipes, and each stands for its middle.
/// </remarks>
internal sealed class WaveGraph
{
    private const double PreferredCellM = 10;

    // A larger network gets longer cells.
    private const int MaxCells = 100_000;

    private readonly int[] _firstCellOfPipe;
    private readonly int[] _pipeOfCell;

    public WaveGraph(WavePipe[] pipes, Coupling[][] couplings)
    {
        Pipes = pipes;
        Couplings = couplings;
        ILookup<int, int> pipesByNode = Enumerable.Range(0, pipes.Length)
            .SelectMany(pipe => new[] { (Node: pipes[pipe].From, Pipe: pipe), (Node: pipes[pipe].To, Pipe: pipe) })
            .ToLookup(end => end.Node, end => end.Pipe);
        PipesAt = [.. Enumerable.Range(0, NodeCount).Select(node => pipesByNode[node].ToArray())];
        LengthM = pipes.Sum(pipe => pipe.LengthM);
        MeanSpeedMs = LengthM / pipes.Sum(pipe => pipe.DelayS);
        TypicalDelayS = pipes.Sum(pipe => pipe.LengthM * pipe.DelayS) / LengthM;

        double cellM = Math.Max(PreferredCellM, LengthM / MaxCells);
        _firstCellOfPipe = new int[pipes.Length + 1];
        for (int pipe = 0; pipe < pipes.Length; pipe++)
        {
            int cells = Math.Max(1, (int)Math.Ceiling(pipes[pipe].LengthM / cellM));
            _firstCellOfPipe[pipe + 1] = _firstCellOfPipe[pipe] + cells;
        }

        _pipeOfCell = new int[CellCount];
        for (int pipe = 0; pipe < pipes.Length; pipe++)
        {
            _pipeOfCell.AsSpan(FirstCell(pipe), CellsIn(pipe)).Fill(pipe);
        }
    }

    public WavePipe[] Pipes { get; }

    /// <summary>
    /// By node, its row of the impedance matrix. A junction is coupled to itself and to those that pumps and valves
    /// join it to. A tank or reservoir has an empty row: its head is fixed, so it reflects every wave.
    /// </summary>
    public Coupling[][] Couplings { get; }

    /// <summary>By node, the pipes that end there.</summary>
    public int[][] PipesAt { get; }

    public int NodeCount => Couplings.Length;

    public double LengthM { get; }

    public double MeanSpeedMs { get; }

    /// <summary>The mean delay of a pipe, weighted by length.</summary>
    public double TypicalDelayS { get; }

    public int CellCount => _firstCellOfPipe[^1];

    public int FirstCell(int pipe) => _firstCellOfPipe[pipe];

    public int CellsIn(int pipe) => _firstCellOfPipe[pipe + 1] - _firstCellOfPipe[pipe];

    public IEnumerable<int> CellsOf(int pipe) => Enumerable.Range(FirstCell(pipe), CellsIn(pipe));

    public int PipeOf(int cell) => _pipeOfCell[cell];

    public double CellLengthM(int cell) => Pipes[PipeOf(cell)].LengthM / CellsIn(PipeOf(cell));

    public GraphPoint PointOf(int cell)
    {
        int pipe = PipeOf(cell);
        return new GraphPoint(pipe, (cell - FirstCell(pipe) + 0.5) / CellsIn(pipe));
    }

    /// <summary>The cells that adjoin this one, also across pumps and valves.</summary>
    public IEnumerable<int> NeighboursOf(int cell)
    {
        int pipe = PipeOf(cell);
        IEnumerable<int> before = cell > FirstCell(pipe) ? [cell - 1] : CellsAround(Pipes[pipe].From);
        IEnumerable<int> after = cell < LastCell(pipe) ? [cell + 1] : CellsAround(Pipes[pipe].To);
        return before.Concat(after).Where(other => other != cell);
    }

    /// <summary>
    /// A cell and those on both sides of it, each with its distance. A side ends where a third pipe joins, or with the
    /// first cell that is at least <paramref name="limitM"/> away.
    /// </summary>
    public List<(int Cell, double DistanceM)> UnbranchedRunAround(int centre, double limitM)
    {
        const int NoCell = -1;
        List<(int Cell, double DistanceM)> run = [(centre, 0)];
        foreach (int first in UnbranchedNeighboursOf(centre))
        {
            int previous = centre;
            int cell = first;
            double distanceM = 0;
            while (cell != NoCell && distanceM < limitM)
            {
                distanceM += (CellLengthM(previous) + CellLengthM(cell)) / 2;
                run.Add((cell, distanceM));
                int next = UnbranchedNeighboursOf(cell).FirstOrDefault(other => other != previous, NoCell);
                previous = cell;
                cell = next;
            }
        }

        return run;
    }

    /// <summary>
    /// The nodes that can be reached from this one without crossing a pump or valve that stops half of a wave or more.
    /// </summary>
    public HashSet<int> PressureZoneOf(int start)
    {
        HashSet<int> zone = [start];
        var pending = new Stack<int>(zone);
        while (pending.TryPop(out int node))
        {
            double ownImpedance = Array.Find(Couplings[node], coupling => coupling.Node == node).Impedance;
            IEnumerable<int> byPipe = PipesAt[node].Select(pipe => Pipes[pipe].OtherEnd(node));
            IEnumerable<int> byPumpOrValve = Couplings[node]
                .Where(coupling => coupling.Impedance > ownImpedance / 2)
                .Select(coupling => coupling.Node);
            foreach (int next in byPipe.Concat(byPumpOrValve))
            {
                if (zone.Add(next))
                {
                    pending.Push(next);
                }
            }
        }

        return zone;
    }

    private int LastCell(int pipe) => _firstCellOfPipe[pipe + 1] - 1;

    // The cells that touch a node, or a node that is coupled to it.
    private IEnumerable<int> CellsAround(int node) =>
        from coupled in Couplings[node].Select(coupling => coupling.Node).DefaultIfEmpty(node)
        from pipe in PipesAt[coupled]
        select Pipes[pipe].From == coupled ? FirstCell(pipe) : LastCell(pipe);

    // The neighbours that are in the same pipe, or beyond a node where just two pipes meet.
    private IEnumerable<int> UnbranchedNeighboursOf(int cell)
    {
        bool IsOnlyWayOn(int node, int neighbour)
        {
            List<int> around = [.. CellsAround(node)];
            return around.Count == 2 && around.Contains(neighbour);
        }

        WavePipe pipe = Pipes[PipeOf(cell)];
        return NeighboursOf(cell).Where(neighbour =>
            PipeOf(neighbour) == PipeOf(cell) || IsOnlyWayOn(pipe.From, neighbour) || IsOnlyWayOn(pipe.To, neighbour));
    }
}
