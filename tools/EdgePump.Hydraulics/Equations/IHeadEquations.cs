namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The linear system of one trial of the global gradient algorithm: the changes of head that make the flows balance at
/// every junction.
/// </summary>
internal interface IHeadEquations
{
    /// <param name="conductance">By link: the extra flow for a metre more of head drop, in m2/s.</param>
    /// <param name="boundaryConductance">
    /// By node: the extra outflow for a metre more of head, other than through links. It is overwritten.
    /// </param>
    /// <param name="imbalanceM3s">By node: inflow less outflow. It is overwritten.</param>
    /// <param name="headChangeM">By node: the solution.</param>
    /// <returns>-1 on success or, if the system is singular, a junction whose head nothing fixes.</returns>
    int Solve(double[] conductance, double[] boundaryConductance, double[] imbalanceM3s, double[] headChangeM);
}
