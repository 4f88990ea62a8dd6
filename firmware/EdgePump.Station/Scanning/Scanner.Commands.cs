using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    // A technician's commands, each passed on under the scan's lock. A method that can refuse returns its reason, or
    // null.
    internal sealed partial class Scanner
    {
        public void SetStopped(bool isStopped)
        {
            lock (_lock)
            {
                _controller.IsStopped = isStopped;
            }
        }

        public void Abort()
        {
            lock (_lock)
            {
                _controller.Abort();
                _sensors.EndHold();
            }
        }

        public string? Reset()
        {
            lock (_lock)
            {
                return _cabinet.Reset();
            }
        }

        public string? ForcePump(int pump, double speedPct, double forS)
        {
            lock (_lock)
            {
                return _controller.ForcePump(pump, speedPct, forS);
            }
        }

        public string? ForceValve(double openingPct, double forS)
        {
            lock (_lock)
            {
                return _controller.ForceValve(openingPct, forS);
            }
        }

        public string? BeginStepTest(StepTestRequest request)
        {
            lock (_lock)
            {
                return _controller.BeginStepTest(request);
            }
        }

        public string? Trim(double offsetM, double forS)
        {
            lock (_lock)
            {
                return _controller.Trim(offsetM, forS);
            }
        }

        public string? FollowPlan(byte[] pumpsByStep, double stepS, double elapsedS)
        {
            lock (_lock)
            {
                return _controller.FollowPlan(pumpsByStep, stepS, elapsedS);
            }
        }

        /// <summary>Takes a sensor out of service for its calibration.</summary>
        public void HoldSensor(Signal signal)
        {
            lock (_lock)
            {
                _sensors.Hold(signal);
            }
        }

        /// <summary>Puts sensors back in service: one bit for each <see cref="Signal"/>.</summary>
        public void ReleaseSensors(int signals)
        {
            lock (_lock)
            {
                _sensors.Release(signals);
            }
        }

        public void RenewSensorHold()
        {
            lock (_lock)
            {
                _sensors.RenewHold();
            }
        }
    }
}
