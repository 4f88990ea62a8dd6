using System.CommandLine;
using System.ComponentModel;
using EdgePump.DeviceRunner;
using EdgePump.DeviceTests;

Option<string> nanoClr = new("--nanoclr") { Description = "nanoCLR's POSIX host program.", Required = true };
Option<string> processor = new("--metadata-processor")
{
    Description = "The metadata processor's console program.",
    Required = true,
};
Option<bool> figures = new("--figures") { Description = "Also measure heap and time, over a million scans." };
RootCommand command = new("Runs the device tests on nanoCLR.") { nanoClr, processor, figures };
command.SetAction(given =>
{
    try
    {
        using var tools = new NanoTools(given.GetRequiredValue(nanoClr), given.GetRequiredValue(processor));
        string[] images =
        [
            .. ConvertStation(tools),
            NanoTools.PackagedImage("nanoFramework.TestFramework"),
            tools.Convert("NFUnitTest"),
        ];
        return RunTests(tools, images) && (!given.GetValue(figures) || Measure(tools, images)) ? 0 : 1;
    }
    catch (Exception failure) when (failure is InvalidOperationException or Win32Exception)
    {
        Console.Error.WriteLine($"error: {failure.Message}");
        return 1;
    }
});
return command.Parse(args).Invoke();

static string[] ConvertStation(NanoTools tools)
{
    string[] assemblies =
    [
        "EdgePump.Protocol", "EdgePump.Control", "EdgePump.Sensing", "EdgePump.Station", "EdgePump.Board",
    ];
    FileInfo[] images = [.. assemblies.Select(assembly => new FileInfo(tools.Convert(assembly)))];
    Array.ForEach(images, image => Print($"{image.Name}, bytes", image.Length));
    Print("All portable code, bytes", images.Sum(image => image.Length));
    return [.. images.Select(image => image.FullName)];
}

static bool RunTests(NanoTools tools, string[] images)
{
    string[] output = tools.Execute([NanoTools.PackagedImage("nanoFramework.UnitTestLauncher"), .. images]);
    List<string> notPassed = DeviceCases.NotPassedIn(output);
    if (notPassed.Count > 0)
    {
        Console.Error.WriteLine(string.Join('\n', output.Concat(notPassed.Select(name => $"Not passed: {name}"))));
        return false;
    }

    string onDevice = output
        .Single(line => line.StartsWith(ClosedLoopTests.HashLine, StringComparison.Ordinal))
        .Split(',')[1];
    string onDesktop = ClosedLoopTests.Run();
    Print("Device tests passed", DeviceCases.ByName.Count);
    Print("Output hash on nanoCLR", onDevice);
    Print("Output hash on .NET", onDesktop);
    return onDevice == onDesktop;
}

static bool Measure(NanoTools tools, string[] images)
{
    string[] output = tools.Execute(
        [NanoTools.PackagedImage("nanoFramework.Runtime.Native"), .. images, tools.Convert("EdgePump.DeviceFigures")]);
    string[][] rows = [.. output.Select(line => line.Split(';')).Where(row => row is ["Figure", _, _])];
    Array.ForEach(rows, row => Print(row[1], row[2]));
    return rows.Any(row => row[1].StartsWith("Heap growth", StringComparison.Ordinal))
        ? true
        : throw new InvalidOperationException($"The measurement did not finish:\n{string.Join('\n', output)}");
}

static void Print(string name, object value) => Console.WriteLine($"{name,-56}{value,10}");
