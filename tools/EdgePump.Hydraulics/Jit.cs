using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics;

/// <summary>Short names for the compiler hints that the solvers put on their methods.</summary>
internal static class Jit
{
    /// <summary>
    /// For the inner loops: most solves are over before tiered compilation would get round to optimising them.
    /// </summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
}
