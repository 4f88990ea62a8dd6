using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    // A technician's commands. A method that can refuse returns its reason, or null.
    internal sealed partial class Scanner
    {
        public void SetStopped(bool isStopped)
        {
            lock (_gate)
            {
                _controller.IsStopped = isStopped;
            }
        }

        public void Abort()
        {
            lock (_gate)
            {
                _controller.Abort();
                _sensors.EndHold();
            }
        }

        public string? Reset()
        {
            lock (_gate)
            {
                return _cabinet.Reset();
            }
        }

        public string? ForcePump(int pump, double speedPct, double forS)
        {
            lock (_gate)
            {
                return _controller.ForcePump(pump, speedPct, forS);
            }
        }

        public string? ForceValve(double openingPct, double forS)
        {
            lock (_gate)
            {
                return _controller.ForceValve(openingPct, forS);
            }
        }

        public string? BeginStepTest(StepTestRequest request)
        {
            lock (_gate)
            {
                return _controller.BeginStepTest(request);
            }
        }

        public string? Trim(double offsetM, double forS)
        {
            lock (_gate)
            {
                return _controller.Trim(offsetM, forS);
            }
        }

        public string? FollowPlan(byte[] pumpsByStep, double stepS, double elapsedS)
        {
            lock (_gate)
            {
                return _controller.FollowPlan(pumpsByStep, stepS, elapsedS);
            }
        }

        /// <summary>Takes a sensor out of service for its calibration.</summary>
        public void HoldSensor(Signal signal)
        {
            lock (_gate)
            {
                _sensors.Hold(signal);
            }
        }

        /// <summary>Puts sensors back in service: one bit for each <see cref="Signal"/>.</summary>
        public void ReleaseSensors(int signals)
        {
            lock (_gate)
            {
                _sensors.Release(signals);
            }
        }

        public void RenewSensorHold()
        {
            lock (_gate)
            {
                _sensors.RenewHold();
            }
        }
    }
}
