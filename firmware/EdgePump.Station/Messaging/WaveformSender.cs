using EdgePump.Protocol;
using EdgePump.Sensing;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Messaging
{
    /// <summary>Sends one channel's finished waveform, a piece at a time.</summary>
    internal sealed class WaveformSender
    {
        private const int SamplesPerPiece = 50;

        private readonly Scanner _scanner;
        private readonly Uplink _uplink;
        private readonly DropWatch _drops;
        private int _piece;

        public WaveformSender(Scanner scanner, Uplink uplink, DropWatch drops)
        {
            _scanner = scanner;
            _uplink = uplink;
            _drops = drops;
        }

        public void SendPiece()
        {
            // The scan leaves a finished waveform alone until it is released, so it is read without the gate.
            WaveformRecorder waveform = _drops.Waveform;
            if (!waveform.IsReady)
            {
                return;
            }

            int pieces = (waveform.Count + SamplesPerPiece - 1) / SamplesPerPiece;
            if (_piece < pieces)
            {
                Write(waveform, pieces);
                _piece += _uplink.Send(Topics.Waveform, 1) ? 1 : 0;
                return;
            }

            _piece = 0;
            lock (_scanner.Gate)
            {
                waveform.Release();
            }
        }

        private void Write(WaveformRecorder waveform, int pieces)
        {
            int first = _piece * SamplesPerPiece;
            int end = _piece == pieces - 1 ? waveform.Count : first + SamplesPerPiece;
            JsonWriter json = _uplink.BeginWithBoot().Key("seq").WholeNumber(_drops.WaveformSeq).Key("sensor").Text(_drops.Sensor)
                .Key("piece").WholeNumber(_piece).Key("pieces").WholeNumber(pieces).Key("offsets_ms").BeginArray();
            for (int sample = first; sample < end; sample++)
            {
                json.WholeNumber(waveform.OffsetMs(sample));
            }

            json.EndArray().Key("pressures_m").BeginArray();
            for (int sample = first; sample < end; sample++)
            {
                json.Number(waveform.PressureCm(sample) / 100.0, 2);
            }

            json.EndArray();
        }
    }
}
