namespace EdgePump.Hydraulics.Quality;

/// <summary>What a while in one pipe or tank does to water, by EPANET's rate laws.</summary>
internal readonly struct Reaction
{
    private const double TurbulentReynolds = 2300, LitresPerM3 = 1000;

    /// <summary>A long stay is cut into pieces that each change the value by about this share.</summary>
    private const double LargestChange = 0.02;
    private const int MostPieces = 2000;

    private readonly QualityModel _model;
    private readonly double _bulkRate;
    private readonly double _order;
    private readonly double _wallPerS;

    /// <summary>
    /// For a wall reaction of order zero: its full rate, where transport to the wall does not hold it back.
    /// </summary>
    private readonly double _wallLimit;

    private Reaction(QualityModel model, double bulkRate, double order, double wallPerS, double wallLimit)
    {
        _model = model;
        _bulkRate = bulkRate;
        _order = order;
        _wallPerS = wallPerS;
        _wallLimit = wallLimit;
    }

    public bool IsInert => _model.Kind == QualityKind.Trace
        || (_model is { Kind: QualityKind.Chemical, Thm: null } && _bulkRate == 0 && _wallPerS == 0);

    public static Reaction In(QualityModel model, Tank tank) =>
        new(model, model.TankRatesPerS[tank.Index], model.TankOrder, 0, double.PositiveInfinity);

    public static Reaction In(QualityModel model, Pipe pipe, double flowM3s)
    {
        double wall = model.WallRates[pipe.Index];
        double perM = 4 / pipe.DiameterM;
        double transferMs = wall == 0 ? 0 : TransferMs(model, pipe, flowM3s);
        (double wallPerS, double limit) = wall == 0 ? (0, 0)
            : model.IsWallOrderZero ? (Math.Sign(wall) * transferMs * perM, Math.Abs(wall) * perM / LitresPerM3)
            : (perM * wall * transferMs / (transferMs + Math.Abs(wall)), double.PositiveInfinity);
        return new Reaction(model, model.BulkRatesPerS[pipe.Index], model.BulkOrder, wallPerS, limit);
    }

    public Water After(Water water, double seconds)
    {
        if (_model.Kind != QualityKind.Chemical)
        {
            return new Water(water.Value + (_model.Kind == QualityKind.Age ? seconds / Physics.SecondsPerHour : 0));
        }

        (double value, double exposureS) =
            _order == 1 && _model.Limit == 0 && (_wallPerS == 0 || !_model.IsWallOrderZero)
                ? FirstOrder(water.Value, seconds)
                : InPieces(water.Value, seconds);
        return new Water(value, _model.Thm?.After(water.ThmUgL, exposureS / Physics.SecondsPerHour) ?? 0);
    }

    /// <summary>From the Sherwood number of still, laminar (Graetz) or turbulent (Notter and Sleicher) flow.</summary>
    private static double TransferMs(QualityModel model, Pipe pipe, double flowM3s)
    {
        const double UnhinderedMs = 1e6;
        double viscosityM2s = model.Network.Options.ViscosityM2s;
        double schmidt = viscosityM2s / model.DiffusivityM2s;
        double reynolds = Math.Abs(flowM3s) / Physics.AreaM2(pipe.DiameterM) * pipe.DiameterM / viscosityM2s;
        double graetz = pipe.DiameterM / pipe.LengthM * reynolds * schmidt;
        double sherwood = reynolds < 1 ? 2
            : reynolds < TurbulentReynolds ? 3.65 + (0.0668 * graetz / (1 + (0.04 * Math.Pow(graetz, 0.667))))
            : 0.0149 * Math.Pow(reynolds, 0.88) * Math.Pow(schmidt, 0.333);
        return model.DiffusivityM2s > 0 ? sherwood * model.DiffusivityM2s / pipe.DiameterM : UnhinderedMs;
    }

    private (double Value, double ExposureS) FirstOrder(double value, double seconds)
    {
        double exponent = (_bulkRate + _wallPerS) * seconds;
        double factor = Math.Exp(exponent);
        return (value * factor, value * seconds * (Math.Abs(exponent) < 1e-8 ? 1 : (factor - 1) / exponent));
    }

    private (double Value, double ExposureS) InPieces(double value, double seconds)
    {
        double exposureS = 0;
        double pieces = Math.Clamp(
            Math.Ceiling(Math.Abs(Rate(value)) * seconds / (LargestChange * (value + _model.Tolerance + 1e-9))),
            1,
            MostPieces);
        for (int piece = 0; piece < pieces; piece++)
        {
            double middle = Math.Max(value + (Rate(value) * seconds / pieces / 2), 0);
            value = middle > 0 ? Math.Max(value + (Rate(middle) * seconds / pieces), 0) : 0;
            exposureS = exposureS + (middle * seconds / pieces);
        }

        return (value, exposureS);
    }

    private double Rate(double value)
    {
        int sign = Math.Sign(_bulkRate);
        double potential =
            _order == 0 ? 1
            : value <= 0 && _order < 1 ? 0
            : _order < 0
                ? value / Math.Max(_model.Limit + (sign * value), 1e-6) * (_model.Limit + (sign * value) < 0 ? 0 : 1)
            : (_model.Limit == 0 ? value : Math.Max(sign * (_model.Limit - value), 0)) * Math.Pow(value, _order - 1);
        return (_bulkRate * potential) + Math.Clamp(_wallPerS * value, -_wallLimit, _wallLimit);
    }
}
