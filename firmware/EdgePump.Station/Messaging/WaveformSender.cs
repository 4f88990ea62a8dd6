using EdgePump.Protocol;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Messaging
{
    /// <summary>Sends one channel's finished waveform, a piece at a time.</summary>
    internal sealed class WaveformSender
    {
        private readonly WaveformPiece _copy = new();
        private readonly Scanner _scanner;
        private readonly Uplink _uplink;
        private readonly Signal _signal;
        private int _piece;

        public WaveformSender(Scanner scanner, Uplink uplink, Signal signal)
        {
            _scanner = scanner;
            _uplink = uplink;
            _signal = signal;
        }

        public void SendPiece()
        {
            if (!_scanner.ReadWaveformPiece(_signal, _piece, _copy))
            {
                return;
            }

            if (_piece < _copy.Pieces)
            {
                Write();
                if (_uplink.Send(Topics.Waveform, 1))
                {
                    _piece++;
                }

                return;
            }

            _piece = 0;
            _scanner.ReleaseWaveform(_signal);
        }

        private void Write()
        {
            JsonWriter json = _uplink.BeginWithBoot().Key("seq").WholeNumber(_copy.Seq)
                .Key("sensor").Text(Signals.Name(_signal))
                .Key("piece").WholeNumber(_piece).Key("pieces").WholeNumber(_copy.Pieces);
            json.Key("offsets_ms").BeginArray();
            for (int sample = 0; sample < _copy.Samples; sample++)
            {
                json.WholeNumber(_copy.OffsetsMs[sample]);
            }

            json.EndArray().Key("pressures_m").BeginArray();
            for (int sample = 0; sample < _copy.Samples; sample++)
            {
                json.Number(_copy.PressuresCm[sample] / 100.0, 2);
            }

            json.EndArray();
        }
    }
}
