using System.Text.RegularExpressions;

namespace EdgePump.Control.Tests;

public class SupervisorTests
{
    private const Conditions InControl = Conditions.Commissioned | Conditions.SelectorAuto | Conditions.StartDelayOver;

    private static IEnumerable<(StationState From, Conditions Now, StationState To)> Everything() =>
        from state in Enum.GetValues<StationState>()
        from bits in Enumerable.Range(0, 2 * (int)Conditions.Wake)
        select (state, (Conditions)bits, Supervisor.Next(state, (Conditions)bits));

    [Fact]
    public void No_state_that_runs_pumps_is_reached_against_the_selector_a_trip_or_a_stop() =>
        Assert.DoesNotContain(Everything(), step =>
            step.To.MayRunPumps()
            && (step.Now & (InControl | Conditions.SelectorHand | Conditions.Tripped | Conditions.StopCommanded))
                != InControl);

    [Fact]
    public void The_drawing_has_exactly_the_moves_between_the_controlling_states()
    {
        static bool IsControlling(StationState state) => state.ClosesLoop() || state == StationState.Sleeping;
        var drawn = Regex.Matches(File.ReadAllText(Repository.PathOf("docs/technician/control.md")), @"(\w+) --> (\w+)")
            .Where(arrow => Enum.TryParse(arrow.Groups[1].Value, true, out StationState from) && IsControlling(from)
                && Enum.TryParse(arrow.Groups[2].Value, true, out StationState to) && IsControlling(to))
            .Select(arrow => arrow.Value);

        var possible = Everything()
            .Where(step => step.From != step.To && IsControlling(step.From) && IsControlling(step.To))
            .Select(step => $"{step.From} --> {step.To}".ToLowerInvariant());

        Assert.Equal(possible.Distinct().Order(), drawn.Order());
    }
}
