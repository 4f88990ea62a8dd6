using System;
using EdgePump.DeviceTests.Bench;
using EdgePump.Protocol;
using EdgePump.Sensing;
using EdgePump.Station;
using nanoFramework.TestFramework;

namespace EdgePump.DeviceTests
{
    [TestClass]
    public static class ClosedLoopTests
    {
        /// <summary>Starts the line that the runner compares between the runtimes.</summary>
        public const string HashLine = "Output hash,";

        [TestMethod]
        public static void A_cascade_station_runs_through_staging_a_burst_a_broken_wire_and_a_stuck_reading() =>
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
            loop.RunUntil(1010);
            Assert.IsNull(loop.Companion.DischargeAlarm, "The discharge sensor was blamed while it was sound");
            loop.RunUntil(1200);
            ExpectDischargeRejected(loop);
            Assert.AreEqual(1, loop.Companion.PressureDrops, "Drops");
            Assert.AreEqual(2, loop.Companion.AcceptedChanges, "Changes");
            Assert.IsTrue(loop.Companion.DatedEvents >= 5, "Dated events");
            ExpectAt(loop, 1495, pumps: 1);
            Assert.AreEqual("cleared", loop.Companion.DischargeAlarm, "The discharge sensor, once it has come free");
            return loop.Hash.ToString();
        }

        private static void ExpectDischargeRejected(ClosedLoop loop)
        {
            var status = new StationStatus();
            loop.Station.ReadStatus(status);
            string cause = loop.Companion.DischargeAlarm ?? "none";
            Assert.IsTrue(cause.IndexOf("while the output was moved") > 0, "The discharge sensor's alarm: " + cause);
            Assert.AreEqual((int)Quality.Implausible, (int)status.QualityOf(Signal.Discharge), "Quality");
            Assert.IsTrue(loop.Plant.DischargeM < 42, "The discharge is " + NumberText.Format(loop.Plant.DischargeM));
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
