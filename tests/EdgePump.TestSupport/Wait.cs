using System.Diagnostics;

namespace EdgePump.TestSupport;

public static class Wait
{
    /// <summary>Polls until the condition holds. The limit is generous: it only ends a test that would hang.</summary>
    public static async Task UntilAsync(Func<bool> condition, string what, double limitS = 120)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            if (clock.Elapsed.TotalSeconds > limitS)
            {
                throw new TimeoutException($"Waited {limitS} s for {what}.");
            }

            await Task.Delay(20);
        }
    }
}
