using System;
using EdgePump.DeviceTests.Bench;
using EdgePump.Protocol;
using nanoFramework.TestFramework;

namespace EdgePump.DeviceTests
{
    [TestClass]
    public static class ClosedLoopTests
    {
        /// <summary>Starts the line that the runner compares between the runtimes.</summary>
        public const string HashLine = "Output hash,";

        [TestMethod]
        public static void A_cascade_station_holds_pressure_through_staging_a_burst_and_a_broken_wire() =>
            Console.WriteLine(HashLine + Run());

        /// <summary>Runs the scenario, checks it, and gives the hash of every drive command and message.</summary>
        public static string Run()
        {
            var loop = new ClosedLoop();
            loop.Start();
            ExpectAt(loop, 295, pumps: 1);
            ExpectAt(loop, 695, pumps: 2);
            Assert.AreEqual(0.6, loop.Station.Settings.Number(ParameterId.EndKp));
            Assert.AreEqual(0, loop.Companion.PressureDrops, "Drops before the burst");
            ExpectAt(loop, 905, pumps: 2);
            ExpectAt(loop, 945, pumps: 2, withinM: 2.5);
            loop.RunUntil(1200);
            Assert.AreEqual(1, loop.Companion.PressureDrops, "Drops");
            Assert.AreEqual(2, loop.Companion.AcceptedChanges, "Changes");
            Assert.IsTrue(loop.Companion.DatedEvents >= 5, "Dated events");
            return loop.Hash.ToString();
        }

        private static void ExpectAt(ClosedLoop loop, int timeS, int pumps, double withinM = 0.5)
        {
            loop.RunUntil(timeS);
            double endM = loop.Plant.EndM;
            Assert.IsTrue(
                !double.IsNaN(endM) && endM > 30 - withinM && endM < 30 + withinM,
                "End pressure at " + timeS + " s is " + NumberText.Format(endM));
            Assert.AreEqual(pumps, loop.Plant.RunningPumps, "Pumps at " + timeS + " s");
        }
    }
}
