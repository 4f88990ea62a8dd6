using System.Diagnostics;
using EdgePump.Cli.Output;
using EdgePump.Simulation;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>Tells the user how far a long simulation has come, at most once in five seconds.</summary>
internal sealed class ProgressNotes(Terminal terminal)
{
    private const double SimulatedCheckPeriodS = 10;
    private static readonly TimeSpan ShortestInterval = TimeSpan.FromSeconds(5);

    private readonly Stopwatch _sinceLastNote = Stopwatch.StartNew();

    /// <summary>Reports this simulator's time while it runs.</summary>
    public void Follow(Simulator simulator) => simulator.Every(
        SimulatedCheckPeriodS, () => Offer($"Simulated {simulator.NowS:0} of {simulator.Scenario.DurationS:0} s."));

    /// <summary>Writes the note, unless the last one is recent.</summary>
    public void Offer(string note)
    {
        if (_sinceLastNote.Elapsed > ShortestInterval)
        {
            terminal.Note(note);
            _sinceLastNote.Restart();
        }
    }
}
