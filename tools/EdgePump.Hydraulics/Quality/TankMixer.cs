namespace EdgePump.Hydraulics.Quality;

/// <summary>
/// The water in a tank, under each of EPANET's four mixing models:
/// <code>
/// complete           inflow mixes at once with all the water
/// two compartments   inflow mixes in an inlet zone, which overflows into a stagnant zone and refills from it
/// FIFO               plug flow: layers leave in the order that they came
/// LIFO               stacked layers: the newest leaves first
/// </code>
/// Complete mixing is solved as two compartments whose inlet zone is the whole tank.
/// </summary>
internal sealed class TankMixer
{
    private readonly TankMixing _mixing;
    private readonly Reaction _reaction;
    private readonly double _inletZoneM3;
    private readonly double _fullM3;
    private readonly ParcelQueue _layers;
    private Parcel _mixed;
    private Parcel _stagnant;

    public TankMixer(QualityModel model, Tank tank, Water initial)
    {
        (TankMixing mixing, double share) = model.Mixing.GetValueOrDefault(tank);
        _mixing = mixing;
        _reaction = Reaction.In(model, tank);
        _layers = new ParcelQueue(model.Tolerance);
        _fullM3 = tank.VolumeM3(tank.MaxLevelM);
        _inletZoneM3 = _mixing == TankMixing.TwoCompartments ? share * _fullM3 : _fullM3;
        double volumeM3 = tank.VolumeM3(tank.InitialLevelM);
        _mixed = new Parcel(Math.Min(volumeM3, _inletZoneM3), initial);
        _stagnant = new Parcel(Math.Max(volumeM3 - _inletZoneM3, 0), initial);
        if (IsLayered)
        {
            _layers.Add(_mixed, front: false);
        }
    }

    private bool IsLayered => _mixing is TankMixing.FirstInFirstOut or TankMixing.LastInFirstOut;

    public void React(double seconds)
    {
        _layers.React(_reaction, seconds);
        _mixed = _mixed with { Water = _reaction.After(_mixed.Water, seconds) };
        _stagnant = _stagnant with { Water = _reaction.After(_stagnant.Water, seconds) };
    }

    /// <summary>Takes in one step's inflow, and lets out its outflow.</summary>
    /// <returns>The water at its outlet.</returns>
    public Water Exchange(Parcel inflow, double outflowM3)
    {
        double volumeM3 = _mixed.VolumeM3 + _stagnant.VolumeM3 + inflow.VolumeM3 - outflowM3;
        if (IsLayered)
        {
            _mixed = new Parcel(
                Math.Clamp(volumeM3, 0, _fullM3),
                Displace(inflow, outflowM3, spillM3: Math.Max(volumeM3 - _fullM3, 0)));
            return _mixed.Water;
        }

        // What does not fit in the inlet zone passes on to the rest of the tank, and comes back first.
        double stagnantM3 = Math.Clamp(volumeM3, _inletZoneM3, _fullM3) - _inletZoneM3;
        double passedM3 = stagnantM3 - _stagnant.VolumeM3;
        _mixed += inflow + (_stagnant with { VolumeM3 = Math.Max(-passedM3, 0) });
        _stagnant += _mixed with { VolumeM3 = Math.Max(passedM3, 0) };
        _stagnant = _stagnant with { VolumeM3 = stagnantM3 };
        _mixed = _mixed with { VolumeM3 = Math.Clamp(volumeM3, 0, _inletZoneM3) };
        return _mixed.Water;
    }

    private Water Displace(Parcel inflow, double outflowM3, double spillM3)
    {
        bool front = _mixing == TankMixing.FirstInFirstOut;
        if (inflow.VolumeM3 > 0)
        {
            _layers.Add(inflow, front: false);
        }

        Parcel drawn = _layers.Draw(outflowM3, front);
        _layers.Draw(spillM3, front: true);
        if (drawn.VolumeM3 > 0)
        {
            return drawn.Water;
        }

        return _layers.Count > 0 ? _layers.At(front) : _mixed.Water;
    }
}
