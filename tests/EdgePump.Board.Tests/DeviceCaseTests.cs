using System.Reflection;
using EdgePump.DeviceRunner;

namespace EdgePump.Board.Tests;

public class DeviceCaseTests
{
    public static TheoryData<string> Names => [.. DeviceCases.ByName.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_device_test_passes_on_the_desktop_too(string name) =>
        DeviceCases.ByName[name].Invoke(null, BindingFlags.DoNotWrapExceptions, null, null, null);

    [Fact]
    public void A_test_that_failed_or_never_ran_on_the_device_is_noticed()
    {
        string[] names = [.. DeviceCases.ByName.Keys];
        string[] output =
        [
            $"Test failed,{names[0]}.0,Expected 60",
            .. names[2..].Select(name => $"Test passed,{name}.0,100"),
        ];

        Assert.Equal(names[..2], DeviceCases.NotPassedIn(output));
    }
}
