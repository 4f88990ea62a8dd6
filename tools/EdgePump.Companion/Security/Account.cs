namespace EdgePump.Companion.Security;

/// <summary>What an account may do. The first three are for people, and each includes the ones before it.</summary>
public enum Role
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

/// <summary>A login of a person, a station or a program.</summary>
internal sealed record Account(string Name, Role Role, string PasswordHash)
{
    public bool IsPerson => Role.IsPerson();
}

/// <summary>How the roles relate to each other.</summary>
internal static class Roles
{
    public static bool IsPerson(this Role role) => role <= Role.Technician;

    /// <summary>
    /// Whether the role has the needed role's rights on the dashboard and the API. Stations and companions have none.
    /// </summary>
    public static bool Includes(this Role role, Role needed) =>
        role.IsPerson() ? role >= needed : role == Role.Central && needed == Role.Viewer;

    public static string Name(this Role role) => role.ToString().ToLowerInvariant();
}
