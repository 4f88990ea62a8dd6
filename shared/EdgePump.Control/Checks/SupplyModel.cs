namespace EdgePump.Control
{
    /// <summary>
    /// A model that predicts the discharge pressure from the speed or the valve's opening, without the discharge
    /// sensor. The sensor checks use it to test that sensor, to stand in for it, and to limit the output.
    /// </summary>
    internal abstract class SupplyModel
    {
        /// <summary>The standard deviation of a steady pressure reading about a well-fitted curve.</summary>
        public const double NoiseM = 0.3;

        /// <summary>
        /// False until there is a curve to predict from. Only <see cref="Start"/> may be called until then.
        /// </summary>
        public abstract bool IsKnown { get; }

        /// <summary>Makes a first curve, where none is commissioned, through a point at which the loop holds.</summary>
        public abstract void Start(OperatingPoint point);

        /// <summary>The predicted discharge pressure at the point's output, flow, suction and pumps.</summary>
        public abstract double DischargeM(OperatingPoint point);

        /// <summary>The output that gives the discharge pressure at the point's flow, suction and pumps.</summary>
        public abstract double OutputPct(OperatingPoint point, double dischargeM);

        /// <summary>How much the discharge rises with one percent of output.</summary>
        public abstract double GainMPerPct(OperatingPoint point);

        /// <summary>The standard deviation of the prediction, from what is not yet learned.</summary>
        public abstract double StdDevM(OperatingPoint point);

        /// <summary>Learns the point that was last given to <see cref="StdDevM"/>.</summary>
        public abstract void Learn(OperatingPoint point, double residualM, double noiseM);

        /// <summary>
        /// Adds an offset to the prediction at this point, for effects that the model has no term for.
        /// </summary>
        public abstract void Shift(OperatingPoint point, double byM);
    }
}
