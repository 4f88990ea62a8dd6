using Google.OrTools.LinearSolver;

namespace EdgePump.Planning.Solving;

internal enum Engine
{
    /// <summary>GLOP, with whole numbers relaxed. The quickest on a small program.</summary>
    SmallLinear,

    /// <summary>CLP, with whole numbers relaxed. The quickest on a large one.</summary>
    LargeLinear,

    /// <summary>SCIP, on one thread.</summary>
    MixedInteger,
}

internal enum Outcome
{
    Solved,
    Infeasible,
    OutOfTime,
}

/// <summary>
/// A minimisation in OR-Tools, built row by row. Costs are scaled so that the solver's tolerances do not hide them.
/// </summary>
internal sealed class LinearProgram : IDisposable
{
    // Cuts and restarts cost SCIP more time than they save on these models. Ctrl+C belongs to the caller.
    private const string ScipSettings = """
        separating/maxroundsroot = 3
        separating/maxrounds = 0
        presolving/maxrestarts = 0
        branching/pscost/priority = 100000
        misc/catchctrlc = FALSE
        """;

    private readonly Engine _engine;
    private readonly double _costScale;
    private readonly Solver _solver;
    private readonly Objective _objective;

    public LinearProgram(Engine engine, double costScale)
    {
        _engine = engine;
        _costScale = costScale;
        _solver = Solver.CreateSolver(
            engine switch
            {
                Engine.SmallLinear => "GLOP",
                Engine.LargeLinear => "CLP",
                _ => "SCIP",
            });
        _objective = _solver.Objective();
        _objective.SetMinimization();
    }

    public double Objective => Math.Max(0, _objective.Value()) / _costScale;

    public double LowerBound =>
        _engine == Engine.MixedInteger ? Math.Max(0, _objective.BestBound()) / _costScale : Objective;

    public Variable Number(double min, double max, double cost = 0) => Add(min, max, isWhole: false, cost);

    public Variable Whole(double min, double max, double cost = 0) =>
        Add(min, max, _engine == Engine.MixedInteger, cost);

    /// <summary>Keeps a sum within bounds. A variable may appear more than once.</summary>
    public void Require(double min, double max, params IEnumerable<(Variable Variable, double Factor)> terms)
    {
        using Constraint row = _solver.MakeConstraint(min, max, "");
        foreach ((Variable variable, double factor) in terms)
        {
            row.SetCoefficient(variable, row.GetCoefficient(variable) + factor);
        }
    }

    public void Suggest(IReadOnlyList<(Variable Variable, double Value)> values)
    {
        using var variables = new MPVariableVector(values.Select(pair => pair.Variable));
        _solver.SetHint(variables, [.. values.Select(pair => pair.Value)]);
    }

    /// <summary>Cancelling ends a mixed-integer solve at once; a linear one runs to its end first.</summary>
    public Outcome Solve(TimeSpan? limit, double gap, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using var parameters = new MPSolverParameters();
        if (limit is { } time)
        {
            _solver.SetTimeLimit(Math.Max(1, (long)time.TotalMilliseconds));
        }

        if (_engine == Engine.MixedInteger)
        {
            parameters.SetDoubleParam(MPSolverParameters.DoubleParam.RELATIVE_MIP_GAP, gap);
            _solver.SetSolverSpecificParametersAsString(ScipSettings);
        }

        Solver.ResultStatus status;
        using (cancellation.Register(() => _solver.InterruptSolve()))
        {
            status = _solver.Solve(parameters);
        }

        cancellation.ThrowIfCancellationRequested();
        return status switch
        {
            Solver.ResultStatus.OPTIMAL => Outcome.Solved,
            Solver.ResultStatus.FEASIBLE when _engine == Engine.MixedInteger => Outcome.Solved,
            Solver.ResultStatus.INFEASIBLE => Outcome.Infeasible,
            _ => Outcome.OutOfTime,
        };
    }

    public void Dispose() => _solver.Dispose();

    private Variable Add(double min, double max, bool isWhole, double cost)
    {
        Variable variable = _solver.MakeVar(min, max, isWhole, "");
        if (cost != 0)
        {
            _objective.SetCoefficient(variable, cost * _costScale);
        }

        return variable;
    }
}
