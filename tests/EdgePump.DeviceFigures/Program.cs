using System;
using EdgePump.DeviceTests.Bench;
using NativeGC = nanoFramework.Runtime.Native.GC;

namespace EdgePump.DeviceFigures
{
    /// <summary>
    /// Measures the station's heap and time on nanoCLR, over the closed-loop scenario of the device tests.
    /// </summary>
    public static class Program
    {
        // 42 cycles are 1,008,000 scans.
        private const int Cycles = 42;

        private static long s_leastFreeBytes = long.MaxValue;

        public static void Main()
        {
            var loop = new ClosedLoop();
            long emptyBytes = FreeBytes();
            loop.Start();
            loop.Companion.Publishing += NoteLeastFree;
            loop.RunUntil(1200);
            loop.Companion.Publishing -= NoteLeastFree;
            Report(emptyBytes - FreeBytes(), "Heap in use, bytes");
            Report(emptyBytes - s_leastFreeBytes, "Heap while sending the largest message, bytes");

            TimeOneCycle(loop);
            long settledBytes = FreeBytes();
            loop.RunUntil((Cycles + 2) * 1200);
            Report(
                settledBytes - FreeBytes(),
                "Heap growth over " + (Cycles * ClosedLoop.ScansPerCycle) + " scans, bytes");
        }

        private static void TimeOneCycle(ClosedLoop loop)
        {
            int[] scansByUs = new int[20_000];
            long scanTicks = 0;
            long serviceTicks = 0;
            for (int scan = 0; scan < ClosedLoop.ScansPerCycle; scan++)
            {
                loop.AdvancePlant();
                long nowUs = loop.NowUs;
                long start = DateTime.UtcNow.Ticks;
                loop.Station.Scan(nowUs);
                long scanned = DateTime.UtcNow.Ticks;
                loop.Station.Service(nowUs);
                serviceTicks += DateTime.UtcNow.Ticks - scanned;
                scanTicks += scanned - start;
                long scanUs = (scanned - start) / 10;
                scansByUs[scanUs < 0 || scanUs >= scansByUs.Length ? scansByUs.Length - 1 : (int)scanUs]++;
                loop.Companion.Answer(loop.Station, nowUs);
            }

            Report(scanTicks / 10 / ClosedLoop.ScansPerCycle, "Scan, mean, microseconds");
            Report(Percentile(scansByUs, 50), "Scan, median, microseconds");
            Report(Percentile(scansByUs, 99), "Scan, 99th percentile, microseconds");
            Report(
                serviceTicks / 10 / ClosedLoop.ScansPerCycle,
                "Messages and flash for each scan, mean, microseconds");
        }

        private static int Percentile(int[] counts, int percent)
        {
            int index = 0;
            for (int seen = counts[0]; seen < ClosedLoop.ScansPerCycle * percent / 100; seen += counts[index])
            {
                index++;
            }

            return index;
        }

        private static void NoteLeastFree()
        {
            long freeBytes = FreeBytes();
            s_leastFreeBytes = freeBytes < s_leastFreeBytes ? freeBytes : s_leastFreeBytes;
        }

        private static long FreeBytes() => NativeGC.Run(false);

        // The value comes first, so that its name is not yet on the heap when it is measured.
        private static void Report(long value, string name) => Console.WriteLine("Figure;" + name + ";" + value);
    }
}
