namespace EdgePump.Companion.Stations;

/// <summary>A station's answer to a change of settings.</summary>
/// <param name="Id">The id of the request.</param>
/// <param name="Ok">True if all of the values are in force, and false if none is.</param>
/// <param name="Revision">The revision of the settings that are now in force.</param>
/// <param name="Stored">False if the flash failed, so that a restart would undo the change.</param>
public sealed record ConfigResult(string? Id, bool Ok, long Revision, bool Stored = true)
{
    /// <summary>Why the change was refused.</summary>
    public IReadOnlyList<SettingError> Errors { get; init; } = [];

    /// <summary>Settings that were accepted, but that can have no effect or cannot be reached.</summary>
    public IReadOnlyList<SettingError> Warnings { get; init; } = [];
}

/// <summary>What a station objects to in one setting, as an error or as a warning.</summary>
/// <param name="Name">The parameter; null for an error about the whole request.</param>
/// <param name="Reason">The station's own words.</param>
public sealed record SettingError(string? Name, string? Reason)
{
    /// <summary>Returns the names and reasons on one line, with semicolons between the errors.</summary>
    public static string Join(IEnumerable<SettingError> errors) =>
        string.Join("; ", errors.Select(error => $"{error.Name} {error.Reason}".Trim()));
}

/// <summary>A station's answer to a command.</summary>
/// <param name="Id">The id of the request.</param>
/// <param name="Ok">Whether the station accepted the command.</param>
/// <param name="Reason">Why it refused.</param>
/// <param name="AsFound">For <c>calibrate</c>, the sensor's reading before the calibration, in its own unit.</param>
/// <param name="AsLeft">For <c>calibrate</c>, the sensor's reading after it.</param>
public sealed record CommandResult(
    string? Id,
    bool Ok,
    string? Reason = null,
    double? AsFound = null,
    double? AsLeft = null);
