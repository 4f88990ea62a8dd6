using System;
using System.Text;

namespace EdgePump.Unportable
{
    internal sealed class GenericType<T>
    {
        public T? Value { get; set; }
    }

    internal static class GenericMethod
    {
        public static T Same<T>(T value) => value;
    }

    internal static class GenericCall
    {
        public static int Call() => GenericMethod.Same(1);
    }

    internal static class GenericDelegateParameter
    {
        public static bool IsSet(Func<double> read) => read != null;
    }

    internal sealed class GenericEvent
    {
        public event EventHandler<EventArgs>? Changed;

        public void Raise() => Changed?.Invoke(this, EventArgs.Empty);
    }

    internal static class GenericInsideMethod
    {
        public static object Make() => new GenericType<int>[1];
    }

    internal sealed class RectangularField
    {
        public int[,]? Table { get; set; }
    }

    internal static class RectangularInsideMethod
    {
        public static object Make() => new int[2, 2];
    }

    internal interface IDefaultMethod
    {
        double Limit() => 100;
    }

    internal static class Spans
    {
        public static readonly double[] Metres = { 60, 100, 160 };

        public static double First() => Metres[0];
    }

    internal static class InitialiserReadsAnotherClass
    {
        public static readonly double Span = Spans.Metres[0];
    }

    internal static class InitialiserCallsAnotherClass
    {
        public static readonly double Span = Spans.First();
    }

    internal interface ISpanSource
    {
        double Span();
    }

    internal sealed class TableSpanSource : ISpanSource
    {
        public double Span() => Spans.First();
    }

    internal static class InitialiserCallsThroughAnInterface
    {
        public static readonly double Span = ((ISpanSource)new TableSpanSource()).Span();
    }

    internal delegate double Reading();

    // The compiler keeps a lambda in a hidden class with an initialiser of its own.
    internal static class InitialiserWithLambda
    {
        public static readonly Reading Zero = () => 0;
    }

    internal static class NativeLibraryUser
    {
        public static byte[] Encode(string text) => Encoding.UTF8.GetBytes(text);
    }

    // These two run on a board, but not in the simulator.
    internal sealed class BoardOnly
    {
        public int Channel { get; init; }

        public static SpanByte Wrap(byte[] bytes) => bytes;
    }

    /// <summary>The near misses, all of which nanoCLR runs.</summary>
    internal sealed class Sound
    {
        public static readonly int[][] Jagged = { new[] { 1, 2, 3, 4 }, new[] { 5 } };
        public static readonly Sound Shared = new();

        public event Reading? Asked;

        public double Ask() => Asked == null ? Spans.First() : Asked();
    }
}
