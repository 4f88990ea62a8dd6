using System;

namespace EdgePump.Protocol
{
    /// <summary>Finds settings that are valid, but that can have no effect or cannot be reached.</summary>
    public static class SettingsWarnings
    {
        /// <summary>Warnings beyond this many are not listed.</summary>
        public const int MaxWarnings = 8;

        /// <summary>
        /// The warnings for what a change touches or causes. To judge whole settings, give
        /// <see cref="Settings.Defaults"/> as those before.
        /// </summary>
        /// <param name="stationId">The station that gets the settings.</param>
        public static SettingError[] Find(Settings before, Settings after, string stationId) =>
            Find(before, after, stationId, new bool[ParameterTable.IdLimit]);

        /// <param name="isNamed">By id, true for a parameter that the change names, even with its old value.</param>
        internal static SettingError[] Find(Settings before, Settings after, string stationId, bool[] isNamed)
        {
            var earlier = new UnreachableSettings(before, stationId);
            var now = new UnreachableSettings(after, stationId);
            var found = new SettingError[MaxWarnings];
            var isListed = new bool[ParameterTable.IdLimit];
            int count = 0;
            for (ParameterId id = 0; (int)id < ParameterTable.IdLimit && count < MaxWarnings; id++)
            {
                bool isTouched = isNamed[(int)id] || after.Differs(before, id);
                if (now.WhyUnreachable(id) is { } reason && (isTouched || reason != earlier.WhyUnreachable(id)))
                {
                    found[count] = new SettingError(ParameterTable.Describe(id)!.Name, reason);
                    isListed[(int)id] = true;
                    count++;
                }
            }

            // It is normal for a gain to be unused in another mode, so these warnings are only for what the change
            // touched.
            var ineffective = new IneffectiveSettings(after);
            for (ParameterId id = 0; (int)id < ParameterTable.IdLimit && count < MaxWarnings; id++)
            {
                bool isTouched = isNamed[(int)id] || after.Differs(before, id);
                if (isTouched && !isListed[(int)id] && ineffective.WhyIneffective(id) is { } reason)
                {
                    found[count] = new SettingError(ParameterTable.Describe(id)!.Name, reason);
                    count++;
                }
            }

            var warnings = new SettingError[count];
            Array.Copy(found, warnings, count);
            return warnings;
        }
    }
}
