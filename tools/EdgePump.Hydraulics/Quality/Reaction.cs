namespace EdgePump.Hydraulics.Quality;

/// <summary>
/// The reaction of water in one pipe or tank, by EPANET's rate laws. For a concentration c:
/// <code>
/// dc/dt = bulk rate + wall rate
/// </code>
/// <see cref="BulkRate"/> and <see cref="WallRate"/> give each law. Where both are linear in c, the equation is solved
/// exactly, and otherwise by the midpoint method. Water age grows with time, and a trace does not react.
/// </summary>
internal readonly struct Reaction
{
    private const double StagnantReynolds = 1;
    private const double TurbulentReynolds = 2300;
    private const double LitresPerM3 = 1000;

    /// <summary>A mass transfer coefficient so large that it limits nothing.</summary>
    private const double UnlimitedTransferMs = 1e6;

    /// <summary>The midpoint method takes substeps that each change the concentration by about this share.</summary>
    private const double ChangePerSubstep = 0.02;
    private const int MaxSubsteps = 2000;

    private readonly QualityModel _model;
    private readonly double _bulkCoefficient;
    private readonly double _bulkOrder;

    /// <summary>The wall rate for each unit of concentration; negative for decay.</summary>
    private readonly double _wallPerS;

    /// <summary>
    /// The size of the wall rate where mass transfer does not limit it. Only zero order has such a cap.
    /// </summary>
    private readonly double _maxWallRate;

    private Reaction(QualityModel model, double bulkCoefficient, double bulkOrder, double wallPerS, double maxWallRate)
    {
        _model = model;
        _bulkCoefficient = bulkCoefficient;
        _bulkOrder = bulkOrder;
        _wallPerS = wallPerS;
        _maxWallRate = maxWallRate;
    }

    /// <summary>Whether time leaves the water as it is.</summary>
    public bool IsInert => _model.Kind == QualityKind.Trace
        || (_model is { Kind: QualityKind.Chemical, Thm: null } && _bulkCoefficient == 0 && _wallPerS == 0);

    private bool IsLinear => _bulkOrder == 1 && _model.Limit == 0 && (_wallPerS == 0 || !_model.IsWallOrderZero);

    /// <summary>A tank has no wall reaction.</summary>
    public static Reaction In(QualityModel model, Tank tank) =>
        new(model, model.TankRatesPerS[tank.Index], model.TankOrder, wallPerS: 0, maxWallRate: double.PositiveInfinity);

    public static Reaction In(QualityModel model, Pipe pipe, double flowM3s)
    {
        double bulk = model.BulkRatesPerS[pipe.Index];
        double wall = model.WallRates[pipe.Index];
        if (wall == 0)
        {
            return new Reaction(model, bulk, model.BulkOrder, wallPerS: 0, maxWallRate: 0);
        }

        double areaPerVolume = 4 / pipe.DiameterM;
        double transferMs = MassTransferMs(model, pipe, flowM3s);
        if (model.IsWallOrderZero)
        {
            // Zero-order wall reaction: (4 / D) kw, or (4 / D) kf c if mass transfer brings less to the wall.
            double transferPerS = Math.Sign(wall) * transferMs * areaPerVolume;
            double maxRate = Math.Abs(wall) * areaPerVolume / LitresPerM3;
            return new Reaction(model, bulk, model.BulkOrder, transferPerS, maxRate);
        }

        // First-order wall reaction, in series with mass transfer: (4 / D) kw kf / (kf + |kw|) c.
        double wallPerS = areaPerVolume * wall * transferMs / (transferMs + Math.Abs(wall));
        return new Reaction(model, bulk, model.BulkOrder, wallPerS, maxWallRate: double.PositiveInfinity);
    }

    /// <summary>The water after it has reacted for a time.</summary>
    public Water After(Water water, double seconds)
    {
        if (_model.Kind != QualityKind.Chemical)
        {
            double ageingH = _model.Kind == QualityKind.Age ? seconds / Physics.SecondsPerHour : 0;
            return new Water(water.Value + ageingH);
        }

        // The exposure, the integral of c over time, drives the formation of trihalomethanes.
        (double concentration, double exposureS) =
            IsLinear ? IntegrateExactly(water.Value, seconds) : IntegrateByMidpoints(water.Value, seconds);
        return new Water(concentration, _model.Thm?.After(water.ThmUgL, exposureS / Physics.SecondsPerHour) ?? 0);
    }

    /// <summary>The coefficient of mass transfer to the wall: kf = Sherwood number * diffusivity / D.</summary>
    private static double MassTransferMs(QualityModel model, Pipe pipe, double flowM3s)
    {
        double viscosityM2s = model.Network.Options.ViscosityM2s;
        double schmidt = viscosityM2s / model.DiffusivityM2s;
        double reynolds = Math.Abs(flowM3s) / Physics.AreaM2(pipe.DiameterM) * pipe.DiameterM / viscosityM2s;
        return model.DiffusivityM2s > 0
            ? Sherwood(pipe, reynolds, schmidt) * model.DiffusivityM2s / pipe.DiameterM
            : UnlimitedTransferMs;
    }

    private static double Sherwood(Pipe pipe, double reynolds, double schmidt)
    {
        // Stagnant water: diffusion alone.
        if (reynolds < StagnantReynolds)
        {
            return 2;
        }

        // Laminar flow: the Graetz solution, in Hausen's form.
        if (reynolds < TurbulentReynolds)
        {
            double graetz = pipe.DiameterM / pipe.LengthM * reynolds * schmidt;
            return 3.65 + (0.0668 * graetz / (1 + (0.04 * Math.Pow(graetz, 0.667))));
        }

        // Turbulent flow: the Notter-Sleicher correlation.
        return 0.0149 * Math.Pow(reynolds, 0.88) * Math.Pow(schmidt, 0.333);
    }

    /// <summary>First-order kinetics: c(t) = c exp(k t), with k the sum of the bulk and wall coefficients.</summary>
    private (double Concentration, double ExposureS) IntegrateExactly(double concentration, double seconds)
    {
        double exponent = (_bulkCoefficient + _wallPerS) * seconds;
        double factor = Math.Exp(exponent);
        double meanFactor = Math.Abs(exponent) < 1e-8 ? 1 : (factor - 1) / exponent;
        return (concentration * factor, concentration * seconds * meanFactor);
    }

    private (double Concentration, double ExposureS) IntegrateByMidpoints(double concentration, double seconds)
    {
        double allowedChange = ChangePerSubstep * (concentration + _model.Tolerance + 1e-9);
        double expectedChange = Math.Abs(Rate(concentration)) * seconds;
        double substeps = Math.Clamp(Math.Ceiling(expectedChange / allowedChange), 1, MaxSubsteps);
        double exposureS = 0;
        for (int substep = 0; substep < substeps; substep++)
        {
            double middle = Math.Max(concentration + (Rate(concentration) * seconds / substeps / 2), 0);
            concentration = middle > 0 ? Math.Max(concentration + (Rate(middle) * seconds / substeps), 0) : 0;
            exposureS += middle * seconds / substeps;
        }

        return (concentration, exposureS);
    }

    private double Rate(double concentration) => BulkRate(concentration) + WallRate(concentration);

    /// <summary>The bulk rate laws, for the coefficient k, the order n and the limiting concentration L.</summary>
    private double BulkRate(double concentration)
    {
        int sign = Math.Sign(_bulkCoefficient);

        // Zero order: k.
        if (_bulkOrder == 0)
        {
            return _bulkCoefficient;
        }

        // Nothing is left to react, and c^(n - 1) would be infinite.
        if (concentration <= 0 && _bulkOrder < 1)
        {
            return 0;
        }

        // Michaelis-Menten, selected by a negative order: k c / (L + c) for growth, and k c / (L - c) for decay.
        if (_bulkOrder < 0)
        {
            const double MinDenominator = 1e-6;
            double denominator = _model.Limit + (sign * concentration);
            return denominator < 0 ? 0 : _bulkCoefficient * (concentration / Math.Max(denominator, MinDenominator));
        }

        // Order n: k c^n.
        if (_model.Limit == 0)
        {
            return _bulkCoefficient * (concentration * Math.Pow(concentration, _bulkOrder - 1));
        }

        // Order n towards a limit: k (L - c) c^(n - 1) for growth, and k (c - L) c^(n - 1) for decay.
        double distanceToLimit = Math.Max(sign * (_model.Limit - concentration), 0);
        return _bulkCoefficient * (distanceToLimit * Math.Pow(concentration, _bulkOrder - 1));
    }

    /// <summary>
    /// The wall rate laws, for the wall coefficient kw, the mass transfer coefficient kf and the diameter D.
    /// <see cref="In(QualityModel, Pipe, double)"/> reduces both orders to a rate linear in c, with a cap.
    /// </summary>
    private double WallRate(double concentration) =>
        Math.Clamp(_wallPerS * concentration, -_maxWallRate, _maxWallRate);
}
