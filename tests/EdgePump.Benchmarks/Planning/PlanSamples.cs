namespace EdgePump.Benchmarks.Planning;

/// <summary>The paths of sample files, from the repository's root, where benchmarks are run.</summary>
internal static class PlanSamples
{
    public const string FourReservoirs = "tools/samples/plans/four-reservoirs.toml";
}
