using EdgePump.Benchmarks;
using EdgePump.Common;

List<IBenchmark> benchmarks = [.. typeof(IBenchmark).Assembly.GetTypes()
    .Where(type => type.IsClass && !type.IsAbstract && type.IsAssignableTo(typeof(IBenchmark)))
    .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)];

IBenchmark? chosen = benchmarks.Find(benchmark => benchmark.Name == args.FirstOrDefault());
if (chosen is null)
{
    Console.Error.WriteLine("Usage: dotnet run --project tests/EdgePump.Benchmarks -- NAME");
    benchmarks.ForEach(benchmark => Console.Error.WriteLine($"  {benchmark.Name,-24}{benchmark.Description}"));
    return 2;
}

try
{
    await chosen.RunAsync(args[1..]);
    return 0;
}
catch (CannotCompleteException missing)
{
    Console.Error.WriteLine($"Skipped: {missing.Message}");
    return 1;
}
