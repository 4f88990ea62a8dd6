namespace EdgePump.Companion.Security;

internal enum Role
{
    /// <summary>Reads everything.</summary>
    Viewer,

    /// <summary>Also acknowledges alarms.</summary>
    Operator,

    /// <summary>Also changes settings and sends commands.</summary>
    Technician,

    /// <summary>A SCADA system or a monitor: reads everything, and asks for Sparkplug rebirths.</summary>
    Central,

    /// <summary>The station whose id is the account's name.</summary>
    Station,

    /// <summary>The companion itself, on an outside broker.</summary>
    Companion,
}

internal sealed record Account(string Name, Role Role, string PasswordHash)
{
    public bool IsPerson => Role.IsPerson();
}

internal static class Roles
{
    public static bool IsPerson(this Role role) => role <= Role.Technician;

    /// <summary>On the web. Stations and companions have no rights there.</summary>
    public static bool Includes(this Role role, Role needed) =>
        role.IsPerson() ? role >= needed : role == Role.Central && needed == Role.Viewer;

    public static string Name(this Role role) => role.ToString().ToLowerInvariant();
}
