using EdgePump.Control;
using EdgePump.Sensing;
using nanoFramework.TestFramework;

namespace EdgePump.DeviceTests
{
    /// <summary>On nanoCLR, greater-than is true for NaN and a division by zero throws.</summary>
    [TestClass]
    public static class ArithmeticTests
    {
        [TestMethod]
        public static void A_clamp_does_not_turn_NaN_into_full_speed()
        {
            Assert.AreEqual(60.0, Numeric.Clamp(double.NaN, 60, 100));
            Assert.AreEqual(60.0, Numeric.Clamp(double.NegativeInfinity, 60, 100));
            Assert.AreEqual(100.0, Numeric.Clamp(double.PositiveInfinity, 60, 100));
        }

        [TestMethod]
        public static void A_loop_holds_its_output_through_a_NaN_error_or_time_step()
        {
            PiBlock loop = Loop(tiS: 60);

            Assert.AreEqual(70.0, loop.Step(double.NaN, 1, 60, 100));
            Assert.AreEqual(70.0, loop.Step(5, double.NaN, 60, 100));
        }

        [TestMethod]
        public static void A_zero_integral_time_or_time_step_divides_nothing_by_zero()
        {
            Assert.AreEqual(71.0, Loop(tiS: 0).Step(5, 1, 60, 100));
            Assert.AreEqual(70.0, Loop(tiS: 60).Step(5, 0, 60, 100));
        }

        [TestMethod]
        public static void Powers_keep_more_than_single_precision()
        {
            Assert.IsTrue(Numeric.Abs(Numeric.Sqrt(2) - 1.4142135623730951) < 1e-9);
            Assert.AreEqual(0.0, Numeric.Sqrt(0));
            Assert.AreEqual(0.0, Numeric.Sqrt(double.NaN));
        }

        [TestMethod]
        public static void A_noiseless_sensor_with_gaps_and_repeated_stamps_gives_only_its_real_drop()
        {
            var detector = new EdgeDetector();
            int drops = 0;
            for (int sample = 0; sample < 400; sample++)
            {
                double pressureM = sample is >= 50 and < 60 ? double.NaN : sample < 300 ? 30 : 25;
                long timeUs = (sample is >= 100 and < 110 ? 100 : sample) * 50_000L;
                drops += detector.Add(timeUs, pressureM) ? 1 : 0;
            }

            Assert.AreEqual(1, drops);
            Assert.IsTrue(detector.OnsetUs is >= 14_900_000 and <= 15_000_000);
        }

        private static PiBlock Loop(double tiS)
        {
            var loop = new PiBlock();
            loop.Tune(0.75, tiS, 0, 1);
            loop.Preload(70);
            return loop;
        }
    }
}
