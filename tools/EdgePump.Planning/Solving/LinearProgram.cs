using Google.OrTools.LinearSolver;

namespace EdgePump.Planning.Solving;

/// <summary>Which of the solvers in OR-Tools is used.</summary>
internal enum SolverKind
{
    /// <summary>
    /// GLOP, with integer variables relaxed to continuous ones. It is the fastest on a small program.
    /// </summary>
    SmallLinear,

    /// <summary>CLP, with integer variables relaxed to continuous ones. It is the fastest on a large program.</summary>
    LargeLinear,

    /// <summary>SCIP's branch and bound, on one thread.</summary>
    MixedInteger,
}

internal enum SolveStatus
{
    /// <summary>There is a solution. That of a mixed-integer program need not be proved optimal.</summary>
    Solved,

    Infeasible,

    /// <summary>The solver stopped with neither a solution nor a proof that there is none.</summary>
    OutOfTime,
}

/// <summary>
/// A thin wrapper around OR-Tools that builds and minimises a linear or mixed-integer program. Its objective is taken
/// never to be negative.
/// </summary>
internal sealed class LinearProgram : IDisposable
{
    // On these models, cutting planes and restarts cost SCIP more time than they save. Ctrl+C belongs to the caller.
    private const string ScipSettings = """
        separating/maxroundsroot = 3
        separating/maxrounds = 0
        presolving/maxrestarts = 0
        branching/pscost/priority = 100000
        misc/catchctrlc = FALSE
        """;

    private readonly SolverKind _kind;
    private readonly double _costScale;
    private readonly Solver _solver;
    private readonly Objective _objective;

    /// <param name="costScale">
    /// The solver sees each cost multiplied by this, so that small costs are not lost in its tolerances. Zero leaves a
    /// problem of feasibility alone.
    /// </param>
    public LinearProgram(SolverKind kind, double costScale)
    {
        _kind = kind;
        _costScale = costScale;
        string solverName = kind switch
        {
            SolverKind.SmallLinear => "GLOP",
            SolverKind.LargeLinear => "CLP",
            _ => "SCIP",
        };
        _solver = Solver.CreateSolver(solverName);
        _objective = _solver.Objective();
        _objective.SetMinimization();
    }

    /// <summary>The objective of the solution, unscaled.</summary>
    public double Objective => Math.Max(0, _objective.Value()) / _costScale;

    /// <summary>What the solver has proved that no solution's objective is below.</summary>
    public double LowerBound =>
        _kind == SolverKind.MixedInteger ? Math.Max(0, _objective.BestBound()) / _costScale : Objective;

    public Variable AddContinuous(double min, double max, double cost = 0) =>
        AddVariable(min, max, isInteger: false, cost);

    /// <summary>
    /// Adds a variable that is an integer for the mixed-integer solver, and continuous for the others.
    /// </summary>
    public Variable AddInteger(double min, double max, double cost = 0) =>
        AddVariable(min, max, isInteger: _kind == SolverKind.MixedInteger, cost);

    /// <summary>
    /// Adds a variable that can have only one value, so that a constant can stand among a constraint's terms.
    /// </summary>
    public Variable AddConstant(double value) => AddContinuous(value, value);

    /// <summary>Keeps the sum of some terms from min to max. A variable may appear in more than one term.</summary>
    public void AddConstraint(double min, double max, params IEnumerable<(Variable Variable, double Coefficient)> terms)
    {
        using Constraint constraint = _solver.MakeConstraint(min, max, "");
        foreach ((Variable variable, double coefficient) in terms)
        {
            constraint.SetCoefficient(variable, constraint.GetCoefficient(variable) + coefficient);
        }
    }

    /// <summary>Gives the solver the values of some variables in a known solution, to start from.</summary>
    public void SetWarmStart(IReadOnlyList<(Variable Variable, double Value)> values)
    {
        using var variables = new MPVariableVector(values.Select(pair => pair.Variable));
        _solver.SetHint(variables, [.. values.Select(pair => pair.Value)]);
    }

    /// <summary>
    /// Solves the program. Cancelling stops a mixed-integer solver at once, but a linear one only at its end.
    /// </summary>
    /// <param name="gap">The relative distance from the lower bound at which a mixed-integer solver may stop.</param>
    public SolveStatus Solve(TimeSpan? timeLimit, double gap, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using var parameters = new MPSolverParameters();
        if (timeLimit is { } limit)
        {
            _solver.SetTimeLimit(Math.Max(1, (long)limit.TotalMilliseconds));
        }

        if (_kind == SolverKind.MixedInteger)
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
            Solver.ResultStatus.OPTIMAL => SolveStatus.Solved,
            Solver.ResultStatus.FEASIBLE when _kind == SolverKind.MixedInteger => SolveStatus.Solved,
            Solver.ResultStatus.INFEASIBLE => SolveStatus.Infeasible,
            _ => SolveStatus.OutOfTime,
        };
    }

    public void Dispose() => _solver.Dispose();

    private Variable AddVariable(double min, double max, bool isInteger, double cost)
    {
        Variable variable = _solver.MakeVar(min, max, isInteger, "");
        if (cost != 0)
        {
            _objective.SetCoefficient(variable, cost * _costScale);
        }

        return variable;
    }
}
