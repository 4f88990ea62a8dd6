namespace EdgePump.Benchmarks;

/// <summary>
/// A measurement behind a figure in the docs. Every implementation in this assembly is registered by itself.
/// </summary>
internal interface IBenchmark
{
    string Name { get; }

    string Description { get; }

    Task RunAsync(string[] args);
}
