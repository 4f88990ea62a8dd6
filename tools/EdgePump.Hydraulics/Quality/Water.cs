namespace EdgePump.Hydraulics.Quality;

/// <summary>The quality of some water.</summary>
/// <param name="Value">Its concentration, age or traced percentage, as <see cref="QualityModel.Kind"/> says.</param>
/// <param name="ThmUgL">Its trihalomethanes, in ug/L.</param>
public readonly record struct Water(double Value, double ThmUgL = 0);

/// <summary>A volume of water of one quality. Adding two parcels mixes them completely.</summary>
internal readonly record struct Parcel(double VolumeM3, Water Water)
{
    public static Parcel operator +(Parcel one, Parcel other)
    {
        double totalM3 = one.VolumeM3 + other.VolumeM3;
        double share = totalM3 > 0 ? other.VolumeM3 / totalM3 : 0;
        double value = double.Lerp(one.Water.Value, other.Water.Value, share);
        double thmUgL = double.Lerp(one.Water.ThmUgL, other.Water.ThmUgL, share);
        return new Parcel(totalM3, new Water(value, thmUgL));
    }
}
