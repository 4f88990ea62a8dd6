using EdgePump.Cli.Output;
using EdgePump.Estimation.Pressure;
using ScottPlot;

namespace EdgePump.Cli.Commands.Pressure;

/// <summary>The result of a pressure study, which also has a chart and settings for a station.</summary>
internal interface IStudyReport : ICommandReport
{
    Plot Draw();

    /// <summary>The station settings that put the study's result into effect.</summary>
    StudySettings Settings();
}
