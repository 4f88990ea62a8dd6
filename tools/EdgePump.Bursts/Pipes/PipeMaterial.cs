namespace EdgePump.Bursts.Pipes;

/// <summary>A pipe material with a typical wall, which is a fixed thickness plus a share of the bore.</summary>
internal sealed record PipeMaterial(string[] Names, double ModulusPa, double WallM, double WallPerBore)
{
    private const double WaterModulusPa = 2e9;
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

    public static PipeMaterial? Find(string? name) =>
        name is null ? null : Array.Find(Known, material => material.Names.Any(known => Key(known) == Key(name)));

    /// <summary>Korteweg's formula for a thin elastic wall.</summary>
    public double WaveSpeedMs(double boreM) =>
        Math.Sqrt(
            WaterModulusPa
                / WaterDensityKgM3
                / (1 + (boreM * WaterModulusPa / ((WallM + (WallPerBore * boreM)) * ModulusPa))));

    private static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();
}
