using System.Reflection;
using EdgePump.DeviceTests;

namespace EdgePump.DeviceRunner;

/// <summary>The device tests as the desktop sees them.</summary>
public static class DeviceCases
{
    public static IReadOnlyDictionary<string, MethodInfo> ByName { get; } =
        typeof(ClosedLoopTests)
            .Assembly.GetTypes()
            .SelectMany(type => type.GetMethods())
            .Where(method =>
                method.CustomAttributes.Any(attribute => attribute.AttributeType.Name == "TestMethodAttribute"))
            .ToDictionary(method => $"{method.DeclaringType!.FullName}.{method.Name}");

    /// <summary>
    /// The launcher exits with 0 whatever happens, and says nothing of tests that a crash kept from running.
    /// </summary>
    public static List<string> NotPassedIn(string[] launcherOutput) =>
        [.. ByName.Keys.Where(
            name => !launcherOutput.Any(line => line.StartsWith($"Test passed,{name}.", StringComparison.Ordinal)))];
}
