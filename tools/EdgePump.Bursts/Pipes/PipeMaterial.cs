namespace EdgePump.Bursts.Pipes;

/// <summary>A pipe material with its typical wall, from which the speed of a pressure wave follows.</summary>
/// <param name="Names">Its usual name, and then others that users' files may have.</param>
/// <param name="ModulusPa">Young's modulus.</param>
/// <param name="WallM">The wall's thickness is this plus <paramref name="WallPerBore"/> times the bore.</param>
internal sealed record PipeMaterial(string[] Names, double ModulusPa, double WallM, double WallPerBore)
{
    private const double WaterBulkModulusPa = 2e9;
    private const double WaterDensityKgM3 = 1000;

    // Plastics are stiffer under a sudden load than their long-term modulus says.
    private static readonly PipeMaterial[] Known =
    [
        new(["ductile iron", "di", "dip", "dicl", "ggg"], 170e9, 0.0045, 0.009),
        new(["cast iron", "ci", "cip", "grey iron", "gg"], 100e9, 0.008, 0.023),
        new(["steel", "st", "ms", "galvanised steel", "gi"], 207e9, 0.003, 0.008),
        new(["asbestos cement", "ac", "fibre cement"], 24e9, 0.003, 0.08),
        new(["concrete", "pccp", "rcp"], 30e9, 0.04, 0.06),
        new(["pvc", "upvc", "pvcu"], 3.3e9, 0, 1.0 / 19),
        new(["pe", "hdpe", "mdpe", "pe80", "pe100", "polyethylene"], 1.2e9, 0, 1.0 / 12),
        new(["grp", "frp"], 15e9, 0, 1.0 / 50),
    ];

    public static string KnownNames => string.Join(", ", Known.Select(material => material.Names[0]));

    /// <summary>Ignores letter case, spaces and punctuation. Returns null for an unknown name.</summary>
    public static PipeMaterial? Find(string? name) =>
        name is null ? null : Array.Find(Known, material => material.Names.Any(known => Key(known) == Key(name)));

    /// <summary>
    /// Korteweg's formula a = sqrt(K / rho / (1 + D K / (e E))), for water of bulk modulus K and density rho in a pipe
    /// of bore D whose thin wall has the thickness e and the modulus E.
    /// </summary>
    public double WaveSpeedMs(double boreM)
    {
        double thicknessM = WallM + (WallPerBore * boreM);
        double wallElasticity = boreM * WaterBulkModulusPa / (thicknessM * ModulusPa);
        return Math.Sqrt(WaterBulkModulusPa / WaterDensityKgM3 / (1 + wallElasticity));
    }

    private static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();
}
