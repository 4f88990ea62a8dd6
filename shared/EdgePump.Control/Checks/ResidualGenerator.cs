using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Computes the two residuals with which the readings are checked against each other (analytical redundancy), and
    /// keeps the models behind them up to date.
    /// </summary>
    /// <remarks>
    /// With D the discharge pressure, E the end pressure, u the speed or opening, Q the flow and S the suction
    /// pressure, all pressures in metres:
    /// <code>
    /// supply residual   = D - SupplyModel(u, Q, S, running pumps)
    /// pipeline residual = (D - E) - PipelineModel(Q)
    /// </code>
    /// A false D moves both residuals alike, a false S only the first, a false E only the second, and a false Q both in
    /// opposite directions. <see cref="Residual"/> compares each with its thresholds, and <see cref="FaultIsolation"/>
    /// reads the pattern.
    /// <para/>
    /// The models learn only at steady operating points with small residuals, so that they do not learn a fault.
    /// </remarks>
    internal sealed partial class ResidualGenerator
    {
        // Time constants of the filters on the flow, and on the demand that is estimated without a meter.
        private const double FlowFilterS = 3;
        private const double LoadFilterS = 20;

        // The supply and the pipeline count as steady while their transients are below these.
        private const double SteadyTransientM = 0.7;
        private const double SteadyDischargeM = 1;

        private const double ValveBacklashPct = 0.5;

        // A flow below this share of the meter's range counts as none.
        private const double NoFlowShare = 0.004;

        // The pump curve is learned only above this share of discharge.min_m.
        private const double DutyShare = 0.8;

        // Pump wear and pipe ageing are followed with a time constant of a day, and only up to this limit unless the
        // end pressure confirms them.
        private const double AgeingS = 86_400;
        private const double AgeingLimitM = 3;

        // The limits of EndResponseS.
        private const double ShortestEndResponseS = 120;
        private const double LongestEndResponseS = 1800;

        // A model is started only while the output is known to within this much.
        private const double SteadyOpeningPct = 0.2;
        private const double SteadySpeedPct = 0.5;

        // The flow alone explains a residual when the earlier flow would leave less than this share of it.
        private const double FlowExplainsShare = 0.2;

        // An end pressure below this means that the main has drained there.
        private const double DrainedM = 1;

        // Without a meter, a point is consistent when the estimated demand has brought the error below this.
        private const double UnmeteredFitM = 1;

        // The end pressure confirms the discharge only while the pipeline model is at least this accurate.
        private const double ConfirmingStdDevM = 1;

        /// <summary>The present readings, without those of rejected sensors.</summary>
        public readonly OperatingPoint Now = new();

        /// <summary>
        /// The last steady operating point at which the discharge fitted the supply model. Its discharge is NaN until
        /// there is one.
        /// </summary>
        public readonly OperatingPoint LastConsistent = new();

        /// <summary>The model of the pumps that uses the flow meter.</summary>
        public readonly MeteredPumpModel Metered;

        /// <summary>The model of the pumps for when there is no flow reading.</summary>
        public readonly UnmeteredPumpModel Unmetered;

        /// <summary>The model of a valve whose stem the station moves.</summary>
        public readonly ValveModel Valve = new();

        /// <summary>The model of a valve whose pilot the station sets.</summary>
        public readonly PilotModel Pilot = new();

        public readonly PipelineModel PipelineModel;

        /// <summary>The discharge reading less what the pumps or the valve should give.</summary>
        public readonly Residual Supply = new();

        /// <summary>The measured drop to the far end less the predicted one.</summary>
        public readonly Residual Pipeline = new();

        /// <summary>The best supply model that the readings allow. It may not be known yet.</summary>
        public SupplyModel Model;

        /// <summary>
        /// True when the supply model has a measured flow, so that any error of its prediction means a fault.
        /// </summary>
        public bool IsMetered;

        /// <summary>
        /// The meter reads next to nothing. A tower or another station may then be holding the discharge up.
        /// </summary>
        public bool HasNoFlow;

        /// <summary>
        /// How long the far end may take to follow the discharge: two time constants, taking the end loop's integral
        /// time for one.
        /// </summary>
        public double EndResponseS;

        public double ToleranceM;

        /// <summary>The standard deviation of the supply model's prediction at the last settled point.</summary>
        public double SupplyStdDevM;

        /// <summary>
        /// Discharge less end pressure, as the pipeline model last predicted it or the sensors last gave it, or NaN.
        /// </summary>
        public double DropM = double.NaN;

        /// <summary>The flow when the pipeline residual was last small.</summary>
        public double LastConsistentPipelineFlowM3h = double.NaN;

        /// <summary>The far end has caught up with the discharge, and both residuals are small.</summary>
        public bool IsPipelineSteady;

        private readonly PumpCurve _curve;
        private Settings _settings;
        private bool _isValve;
        private bool _hasFlow;
        private double _noFlowM3h;
        private double _filteredFlowM3h = double.NaN;
        private double _filteredDischargeM = double.NaN;
        private double _filteredDropM = double.NaN;
        private double _pipelineAgreesS;

        public ResidualGenerator(Settings settings, PumpCurve curve, HeadLossCurve headLoss)
        {
            _settings = settings;
            _curve = curve;
            Metered = new MeteredPumpModel(curve);
            Unmetered = new UnmeteredPumpModel(curve);
            PipelineModel = new PipelineModel(headLoss, Unmetered);
            Model = Unmetered;
            Configure(settings);
        }

        /// <summary>
        /// The end pressure has agreed with the discharge reading for as long as it takes to respond.
        /// </summary>
        public bool EndConfirmsDischarge => _pipelineAgreesS >= EndResponseS;

        /// <summary>The discharge has been where it is for as long as the far end takes to follow.</summary>
        public bool IsSteadyDischarge => !double.IsNaN(_filteredDischargeM + Now.DischargeM)
            && Numeric.Abs(Now.DischargeM - _filteredDischargeM) < 2 * SteadyDischargeM;

        private bool HasFlowCollapsed =>
            !double.IsNaN(Now.FlowM3h + LastConsistent.FlowM3h) && Now.FlowM3h < LastConsistent.FlowM3h / 4;

        public void Configure(Settings settings)
        {
            _settings = settings;
            _isValve = settings.Mode == ControlMode.Valve;
            Pilot.Configure(settings);
            _noFlowM3h = NoFlowShare * settings.Number(ParameterId.FlowRangeM3h);
            ToleranceM = settings.Number(ParameterId.CheckToleranceM);
            EndResponseS =
                Numeric.Clamp(2 * settings.Number(ParameterId.EndTiS), ShortestEndResponseS, LongestEndResponseS);
            SetFlow(Now.FlowM3h);
        }

        /// <summary>Sets the flow of <see cref="Now"/>, which decides the <see cref="Model"/>.</summary>
        public void SetFlow(double flowM3h)
        {
            Now.FlowM3h = flowM3h;
            _hasFlow = !double.IsNaN(flowM3h);
            HasNoFlow = _hasFlow && flowM3h < _noFlowM3h;
            ChooseModel();
        }

        public void ForgetSupply()
        {
            Metered.Forget(_settings);
            Unmetered.Forget();
            Valve.Forget();
            Pilot.Forget();
            ChooseModel();
            LastConsistent.DischargeM = double.NaN;
            Supply.Reset();
        }

        public void ForgetPipeline()
        {
            PipelineModel.Forget(_settings);
            DropM = double.NaN;
            _pipelineAgreesS = 0;
            Pipeline.Reset();
        }

        /// <summary>Updates both residuals from <see cref="Now"/>, and lets the models learn.</summary>
        /// <param name="mayLearn">False while another check suspects a reading.</param>
        public void Step(StationActivity activity, bool mayLearn, double dtS)
        {
            _filteredFlowM3h = Numeric.Lag(_filteredFlowM3h, Now.FlowM3h, FlowFilterS, dtS);
            UpdateSupplyResidual(activity, mayLearn, dtS);
            bool supplyFits = !Supply.IsSuspect && (Supply.IsSmall || !Supply.IsKnown);
            UpdatePipelineResidual(activity, mayLearn && supplyFits, dtS);
        }

        /// <summary>
        /// What the supply residual would be with another flow and suction. It tests whether one of them explains the
        /// residual.
        /// </summary>
        public double SupplyResidualWith(double flowM3h, double suctionM)
        {
            OperatingPoint now = Now;
            double measuredM3h = now.FlowM3h;
            double measuredM = now.SuctionM;
            SupplyModel model = Model == Unmetered && Metered.IsKnown && !double.IsNaN(flowM3h) ? Metered : Model;
            now.FlowM3h = flowM3h;
            now.SuctionM = suctionM;
            double residualM = now.DischargeM - model.DischargeM(now);
            now.FlowM3h = measuredM3h;
            now.SuctionM = measuredM;
            return residualM;
        }

        /// <summary>What the pipeline residual would be with another flow. The pipeline model must be known.</summary>
        public double PipelineResidualWith(double flowM3h)
        {
            double measuredM3h = Now.FlowM3h;
            Now.FlowM3h = flowM3h;
            double residualM = Now.DischargeM - Now.EndM - PipelineModel.DropM(Now);
            Now.FlowM3h = measuredM3h;
            return residualM;
        }

        private void ChooseModel()
        {
            bool hasMeteredPumps = _hasFlow && Metered.IsKnown;
            SupplyModel pumps = hasMeteredPumps ? Metered : Unmetered;
            SupplyModel valve = _settings.HasPilot ? Pilot : Valve;
            Model = _isValve ? valve : pumps;
            IsMetered = hasMeteredPumps || (_hasFlow && _isValve);
        }
    }
}
