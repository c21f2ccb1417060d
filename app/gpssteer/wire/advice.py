from gpssteer.wire.outlook import AdvicePage as AdvicePage
