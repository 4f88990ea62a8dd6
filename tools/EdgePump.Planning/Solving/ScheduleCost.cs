namespace EdgePump.Planning.Solving;

/// <summary>
/// The cost of a pump schedule, or a change of that cost, in the objective's unit of metres. It has two parts, because
/// the simulated annealing gives each its own temperature.
/// </summary>
/// <param name="Penalty">For levels outside their bands, and for any hard limit that is broken.</param>
/// <param name="Operating">The weighted changes of the even flows, and the weighted cost of energy.</param>
internal readonly record struct ScheduleCost(double Penalty, double Operating)
{
    public double Total => Penalty + Operating;

    public static ScheduleCost operator +(ScheduleCost left, ScheduleCost right) =>
        new(left.Penalty + right.Penalty, left.Operating + right.Operating);

    public static ScheduleCost operator -(ScheduleCost left, ScheduleCost right) =>
        new(left.Penalty - right.Penalty, left.Operating - right.Operating);
}
