using EdgePump.Companion.Stations;

namespace EdgePump.Client;

/// <summary>A station received a request and refused it, so nothing on the station has changed.</summary>
public sealed class StationRefusedException(string station, IReadOnlyList<SettingError> errors)
    : Exception($"Station {station} refused: {SettingError.Join(errors)}.")
{
    /// <summary>The station's reasons. The reason for refusing a command has no name.</summary>
    public IReadOnlyList<SettingError> Errors { get; } = errors;
}
