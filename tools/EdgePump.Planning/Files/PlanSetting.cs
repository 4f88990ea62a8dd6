namespace EdgePump.Planning.Files;

/// <summary>
/// The three tuning parameters of a plan's objective. They trade keeping the levels where the operators usually keep
/// them against keeping the flows even.
/// </summary>
/// <param name="UpperQuantile">The quantile of a reservoir's recorded levels that is the top of its band.</param>
/// <param name="LowerQuantile">The quantile that is the bottom of its band.</param>
/// <param name="FlowWeight">How many metres outside a band a change of 1 m3/h in an even flow counts as.</param>
public sealed record PlanSetting(double UpperQuantile, double LowerQuantile, double FlowWeight);
