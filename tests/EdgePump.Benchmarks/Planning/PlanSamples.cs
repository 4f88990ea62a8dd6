namespace EdgePump.Benchmarks.Planning;

/// <summary>From the repository's root, where benchmarks are run.</summary>
internal static class PlanSamples
{
    public const string FourReservoirs = "tools/samples/plans/four-reservoirs.toml";
}
