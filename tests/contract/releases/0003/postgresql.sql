CREATE TABLE alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE audit (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    role text,
    token_id bigint,
    action text NOT NULL,
    detail json NOT NULL
);
CREATE SEQUENCE audit_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE audit_id_seq OWNED BY audit.id;
CREATE TABLE checkpoints (
    epoch timestamp with time zone NOT NULL,
    reports_since_kept integer NOT NULL,
    tracker bytea NOT NULL
);
CREATE TABLE clock_epochs (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    epoch timestamp with time zone NOT NULL,
    gps_s double precision NOT NULL,
    closes_file boolean NOT NULL,
    clock_ids bytea NOT NULL,
    clock_minus_composite_ns bytea NOT NULL,
    weights bytea NOT NULL
);
CREATE SEQUENCE clock_epochs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE clock_epochs_id_seq OWNED BY clock_epochs.id;
CREATE TABLE clock_events (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    epoch timestamp with time zone NOT NULL,
    recorded_at timestamp with time zone NOT NULL,
    clock text NOT NULL,
    kind text NOT NULL,
    phase_step_ns double precision,
    rate_step_ns_per_day double precision,
    ambiguous boolean NOT NULL,
    reason text,
    actor text
);
CREATE SEQUENCE clock_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE clock_events_id_seq OWNED BY clock_events.id;
CREATE TABLE directives (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    software_version text NOT NULL,
    policy_version bigint NOT NULL,
    issued_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    law text NOT NULL,
    frequency_step_ns_per_day double precision NOT NULL,
    drift_ns_per_day2 double precision NOT NULL,
    limited boolean NOT NULL,
    hold boolean NOT NULL,
    reason text NOT NULL,
    offset_ns double precision,
    rate_ns_per_day double precision,
    sigma_ns double precision,
    sigma_ns_per_day double precision,
    law_offset_ns double precision,
    law_rate_ns_per_day double precision,
    parabola_starts_at timestamp with time zone,
    parabola_ends_at timestamp with time zone,
    reference_clock text NOT NULL,
    reference_bias_ns double precision NOT NULL,
    reference_rate_ns_per_day double precision NOT NULL,
    status text NOT NULL,
    open boolean,
    cleared boolean NOT NULL,
    decided_by text,
    decision_reason text
);
CREATE SEQUENCE directives_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE directives_id_seq OWNED BY directives.id;
CREATE TABLE ensemble_state (
    id integer NOT NULL,
    epoch timestamp with time zone NOT NULL,
    received_at timestamp with time zone NOT NULL,
    state bytea NOT NULL
);
CREATE TABLE estimates (
    epoch timestamp with time zone NOT NULL,
    report_id bigint NOT NULL,
    step boolean NOT NULL,
    estimate bytea NOT NULL
);
CREATE TABLE leap_tables (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    changed_at timestamp with time zone NOT NULL,
    origin text NOT NULL,
    leaps text NOT NULL,
    expires timestamp with time zone
);
CREATE SEQUENCE leap_tables_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE leap_tables_id_seq OWNED BY leap_tables.id;
CREATE TABLE ledger (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    directive_id bigint NOT NULL,
    applied_at timestamp with time zone NOT NULL,
    frequency_step_ns_per_day double precision NOT NULL,
    drift_ns_per_day2 double precision NOT NULL,
    recorded_at timestamp with time zone NOT NULL,
    recorded_by text NOT NULL,
    peak_use_ns_per_day double precision NOT NULL,
    broke_limit boolean NOT NULL,
    phase_before_ns double precision NOT NULL,
    rate_before_ns_per_day double precision NOT NULL
);
CREATE SEQUENCE ledger_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE ledger_id_seq OWNED BY ledger.id;
CREATE TABLE policies (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    changed_at timestamp with time zone NOT NULL,
    changed_by text NOT NULL,
    settings text NOT NULL
);
CREATE TABLE reference_clocks (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    clock text NOT NULL,
    epoch timestamp with time zone NOT NULL,
    base_bias_ns double precision NOT NULL,
    base_rate_ns_per_day double precision NOT NULL
);
CREATE SEQUENCE reference_clocks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE reference_clocks_id_seq OWNED BY reference_clocks.id;
CREATE TABLE reports (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    source text NOT NULL,
    epoch timestamp with time zone NOT NULL,
    revision integer NOT NULL,
    a0_ns double precision NOT NULL,
    a1_ns_per_day double precision,
    sigma_ns double precision,
    sigma_ns_per_day double precision,
    leap_seconds integer,
    received_at timestamp with time zone NOT NULL,
    newest boolean NOT NULL,
    review text,
    status text NOT NULL,
    note text
);
CREATE SEQUENCE reports_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE reports_id_seq OWNED BY reports.id;
CREATE TABLE reviews (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    report_id bigint NOT NULL,
    decision text NOT NULL,
    reason text NOT NULL,
    reviewed_at timestamp with time zone NOT NULL,
    reviewed_by text NOT NULL
);
CREATE SEQUENCE reviews_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE reviews_id_seq OWNED BY reviews.id;
CREATE TABLE service_state (
    id integer NOT NULL,
    mode text,
    now timestamp with time zone,
    seq bigint NOT NULL,
    estimator_version integer NOT NULL,
    steering_basis text NOT NULL,
    ledger_version bigint NOT NULL,
    upload_basis text NOT NULL,
    upload_at timestamp with time zone,
    upload_fault text
);
CREATE TABLE tokens (
    id bigint NOT NULL,
    name text NOT NULL,
    role text NOT NULL,
    sha256 text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone,
    revoked_at timestamp with time zone
);
CREATE SEQUENCE tokens_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE tokens_id_seq OWNED BY tokens.id;
CREATE TABLE tracks (
    source text NOT NULL,
    epoch timestamp with time zone NOT NULL,
    prn integer NOT NULL,
    noon timestamp with time zone NOT NULL,
    signal text,
    gps_minus_reference_ns double precision NOT NULL
);
CREATE TABLE uploads (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    issued_at timestamp with time zone NOT NULL,
    leap_table_id bigint NOT NULL,
    offset_ns double precision NOT NULL,
    rate_ns_per_day double precision NOT NULL,
    sigma_ns double precision NOT NULL,
    line_offset_ns double precision NOT NULL,
    line_rate_ns_per_day double precision NOT NULL,
    line_sigma_ns double precision NOT NULL,
    parameters json NOT NULL
);
CREATE SEQUENCE uploads_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE uploads_id_seq OWNED BY uploads.id;
ALTER TABLE ONLY audit ALTER COLUMN id SET DEFAULT nextval('audit_id_seq'::regclass);
ALTER TABLE ONLY clock_epochs ALTER COLUMN id SET DEFAULT nextval('clock_epochs_id_seq'::regclass);
ALTER TABLE ONLY clock_events ALTER COLUMN id SET DEFAULT nextval('clock_events_id_seq'::regclass);
ALTER TABLE ONLY directives ALTER COLUMN id SET DEFAULT nextval('directives_id_seq'::regclass);
ALTER TABLE ONLY leap_tables ALTER COLUMN id SET DEFAULT nextval('leap_tables_id_seq'::regclass);
ALTER TABLE ONLY ledger ALTER COLUMN id SET DEFAULT nextval('ledger_id_seq'::regclass);
ALTER TABLE ONLY reference_clocks ALTER COLUMN id SET DEFAULT nextval('reference_clocks_id_seq'::regclass);
ALTER TABLE ONLY reports ALTER COLUMN id SET DEFAULT nextval('reports_id_seq'::regclass);
ALTER TABLE ONLY reviews ALTER COLUMN id SET DEFAULT nextval('reviews_id_seq'::regclass);
ALTER TABLE ONLY tokens ALTER COLUMN id SET DEFAULT nextval('tokens_id_seq'::regclass);
ALTER TABLE ONLY uploads ALTER COLUMN id SET DEFAULT nextval('uploads_id_seq'::regclass);
INSERT INTO alembic_version VALUES ('0003');
INSERT INTO audit VALUES (1, 1, '2020-01-01 00:00:00+00', 'cycle', NULL, NULL, 'service.begin', '{"mode": "exercise"}');
INSERT INTO audit VALUES (2, 2, '2020-01-01 00:00:00+00', 'command line', NULL, NULL, 'token.create', '{"id": 1, "name": "test-mcs", "role": "mcs", "expires_at": null}');
INSERT INTO audit VALUES (3, 3, '2020-01-01 00:00:00+00', 'test-mcs', 'mcs', 1, 'clock_readings.post', '{"epoch": "2019-12-31T21:00:00Z", "clocks": 3}');
INSERT INTO audit VALUES (4, 4, '2020-01-01 00:00:00+00', 'test-mcs', 'mcs', 1, 'clock_readings.post', '{"epoch": "2019-12-31T22:00:00Z", "clocks": 3}');
INSERT INTO audit VALUES (5, 5, '2020-01-01 00:00:00+00', 'test-mcs', 'mcs', 1, 'clock_readings.post', '{"epoch": "2019-12-31T23:00:00Z", "clocks": 3}');
INSERT INTO audit VALUES (6, 6, '2020-01-01 00:00:00+00', 'command line', NULL, NULL, 'token.create', '{"id": 2, "name": "test-operator", "role": "operator", "expires_at": null}');
INSERT INTO audit VALUES (7, 7, '2020-01-01 00:00:00+00', 'test-operator', 'operator', 2, 'clock.exclude', '{"clock": "Cs 2", "reason": "It''s 50% \u03c3; \"quoted\"\\ and\non two lines"}');
INSERT INTO audit VALUES (8, 8, '2020-01-01 00:00:00+00', 'command line', NULL, NULL, 'token.create', '{"id": 3, "name": "test-usno", "role": "usno", "expires_at": null}');
INSERT INTO audit VALUES (9, 9, '2020-01-01 00:00:00+00', 'test-usno', 'usno', 3, 'report.import', '{"format": "usno-tracks", "added": 1, "revised": 0, "quantity": "GPS \u2212 UTC(USNO)", "sign": "utc-gps", "unit": "ns", "sources": ["tracks"], "first_epoch": "2019-12-30T12:00:00Z", "last_epoch": "2019-12-30T12:00:00Z", "new_tracks": 12, "may_steer": true}');
INSERT INTO audit VALUES (10, 10, '2020-01-01 00:00:00+00', 'test-usno', 'usno', 3, 'report.post', '{"id": 2, "source": "usno", "epoch": "2020-01-01T00:00:00Z", "a0_ns": 100.1, "revision": 1, "status": "accepted"}');
INSERT INTO audit VALUES (11, 10, '2020-01-01 00:00:00+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 1, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.25025}');
INSERT INTO audit VALUES (12, 11, '2020-01-01 00:00:00+00', 'command line', NULL, NULL, 'token.create', '{"id": 4, "name": "test-viewer", "role": "viewer", "expires_at": null}');
INSERT INTO audit VALUES (13, 12, '2020-01-01 00:00:00+00', 'test-mcs', 'mcs', 1, 'directive.ack', '{"id": 1, "was": "issued", "applied_at": "2020-01-01T00:00:00Z", "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.25025}');
INSERT INTO audit VALUES (14, 13, '2020-01-02 00:00:00.000001+00', 'test-operator', 'operator', 2, 'exercise.time', '{"now": "2020-01-02T00:00:00.000001Z"}');
INSERT INTO audit VALUES (15, 13, '2020-01-02 00:00:00.000001+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 2, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.224912}');
INSERT INTO audit VALUES (16, 14, '2020-01-02 00:00:00.000001+00', 'test-usno', 'usno', 3, 'report.post', '{"id": 3, "source": "usno", "epoch": "2020-01-02T00:00:00.000001Z", "a0_ns": 100.43333333333332, "revision": 1, "status": "accepted"}');
INSERT INTO audit VALUES (17, 14, '2020-01-02 00:00:00.000001+00', 'cycle', NULL, NULL, 'directive.close', '{"id": 2, "status": "superseded"}');
INSERT INTO audit VALUES (18, 14, '2020-01-02 00:00:00.000001+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 3, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.238154}');
INSERT INTO audit VALUES (19, 15, '2020-01-02 00:00:00.000001+00', 'test-mcs', 'mcs', 1, 'directive.ack', '{"id": 3, "was": "issued", "applied_at": "2020-01-02T00:00:00.000001Z", "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.238154}');
INSERT INTO audit VALUES (20, 16, '2020-01-03 00:00:00.000002+00', 'test-operator', 'operator', 2, 'exercise.time', '{"now": "2020-01-03T00:00:00.000002Z"}');
INSERT INTO audit VALUES (21, 16, '2020-01-03 00:00:00.000002+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 4, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.213728}');
INSERT INTO audit VALUES (22, 17, '2020-01-03 00:00:00.000002+00', 'test-usno', 'usno', 3, 'report.post', '{"id": 4, "source": "usno", "epoch": "2020-01-03T00:00:00.000002Z", "a0_ns": 100.76666666666667, "revision": 1, "status": "accepted"}');
INSERT INTO audit VALUES (23, 17, '2020-01-03 00:00:00.000002+00', 'cycle', NULL, NULL, 'directive.close', '{"id": 4, "status": "superseded"}');
INSERT INTO audit VALUES (24, 17, '2020-01-03 00:00:00.000002+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 5, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.22676}');
INSERT INTO audit VALUES (25, 18, '2020-01-03 00:00:00.000002+00', 'test-mcs', 'mcs', 1, 'directive.ack', '{"id": 5, "was": "issued", "applied_at": "2020-01-03T00:00:00.000002Z", "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.22676}');
INSERT INTO audit VALUES (26, 19, '2020-01-04 00:00:00.000003+00', 'test-operator', 'operator', 2, 'exercise.time', '{"now": "2020-01-04T00:00:00.000003Z"}');
INSERT INTO audit VALUES (27, 19, '2020-01-04 00:00:00.000003+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 6, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.203196}');
INSERT INTO audit VALUES (28, 20, '2020-01-04 00:00:00.000003+00', 'test-usno', 'usno', 3, 'report.post', '{"id": 5, "source": "usno", "epoch": "2020-01-04T00:00:00.000003Z", "a0_ns": 101.0, "revision": 1, "status": "accepted"}');
INSERT INTO audit VALUES (29, 20, '2020-01-04 00:00:00.000003+00', 'cycle', NULL, NULL, 'directive.close', '{"id": 6, "status": "superseded"}');
INSERT INTO audit VALUES (30, 20, '2020-01-04 00:00:00.000003+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 7, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.247676}');
INSERT INTO audit VALUES (31, 21, '2020-01-04 00:00:00.000003+00', 'test-usno', 'usno', 3, 'report.post', '{"id": 6, "source": "usno", "epoch": "2020-01-04T00:00:00.000003Z", "a0_ns": 5000.0, "revision": 2, "status": "quarantined"}');
INSERT INTO audit VALUES (32, 21, '2020-01-04 00:00:00.000003+00', 'cycle', NULL, NULL, 'directive.close', '{"id": 7, "status": "superseded"}');
INSERT INTO audit VALUES (33, 21, '2020-01-04 00:00:00.000003+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 8, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": -0.203196}');
INSERT INTO audit VALUES (34, 22, '2020-01-04 00:00:00.000003+00', 'test-operator', 'operator', 2, 'report.review', '{"id": 6, "decision": "reject", "reason": "It''s 50% \u03c3; \"quoted\"\\ and\non two lines"}');
INSERT INTO audit VALUES (35, 23, '2020-01-04 00:00:00.000003+00', 'test-operator', 'operator', 2, 'policy.change', '{"version": 2, "changes": {"law": {"from": "damped", "to": "castro"}}}');
INSERT INTO audit VALUES (36, 23, '2020-01-04 00:00:00.000003+00', 'cycle', NULL, NULL, 'directive.close', '{"id": 8, "status": "superseded"}');
INSERT INTO audit VALUES (37, 23, '2020-01-04 00:00:00.000003+00', 'cycle', NULL, NULL, 'directive.issue', '{"id": 9, "frequency_step_ns_per_day": 0.0, "drift_ns_per_day2": 0.0}');
INSERT INTO audit VALUES (38, 24, '2020-01-04 00:00:00.000003+00', 'cycle', NULL, NULL, 'directive.close', '{"id": 9, "status": "superseded"}');
INSERT INTO audit VALUES (39, 24, '2020-01-04 00:00:00.000003+00', 'test-operator', 'operator', 2, 'directive.write', '{"id": 10, "frequency_step_ns_per_day": -2.0, "drift_ns_per_day2": 0, "reason": "It''s 50% \u03c3; \"quoted\"\\ and\non two lines"}');
INSERT INTO checkpoints VALUES ('2020-01-04 00:00:00.000003+00', 4, '\x02a0feb3d27b0400d000000047ddb216da4c594015992e54c785e03fc8a4a2132e37d93e02677913ad35903f8224c8f1be5a883fde3549138b6834403d9b5834903e2140e96b29f16ae0183fe003de62b471ce3f99d081e799a7c73fa03698eb0b043c40c3b61bbe2fc95f3f7a51bf8bd3f3f9bf341a7d8a14d10d40c74023af22d7653f0d677abbeac766be42e26277040d77be3836f8eb46b72240141dd0a2341807400ef94087102617401e15e1c21f67364084aeb2b1aba0264038a1c2f4764cff3e413cf9b00149234000000000000000000000000000000000b6246694c74f59402251af6d964d59404d6b9dcc9e4959402ba0cbdb534659409beac682c74f594093495abb964d5940a210cf269f49594084fa35fc5346594075b1f120c74f5940f3593b69984d5940b848141ba14959404fa93bb0544659400d4c1d4dc54f5940468ba253a04d594012207f69aa4959401563d70e5846594082329566bc4f5940581299b5c44d59408841c22fd74959408446edc268465940435594b68b4f59404e684e706e4e594097717bf7d24a5940ec86fe7ed846594048c7a976184f594071af7567144f5940f2f64759fb4d59408bcfa91bb54959404ed0bba55c4f5940e3cb5637a94a5940bc661464544659401a46d9e36c4f59404dbe65fbcf4a594090a841f56146594086cb457f4f4f5940270da17a194d59400aeace3cb8475940026bd4c4634e59403cacb9e0654e5940ed32e07f6e4e594053342dd98c4e594076d70f00c54e5940e24a8658b74e5940b0a3c934b84e5940a4043cbcbb4e5940ef828f3cc84e59409b2cd469de4e594000d156933b4f5940ba430f6b3b4f5940878d46b23a4f59407dd53ec5364f5940d224cd4f214f59408f982915974f594075918cdf964f5940fb06acf1954f5940fec76b5a914f594008ac8d25784f59408f700004efc5dc3fb7aaf0aa290fdd3f25ffb90dadcddd3f26725d5f1accde3fe3d5c34acdc8dc3fdd01567a5811dd3fb6eff50daecedd3f93136efd4dccde3f669167559cd8dc3fe9094310661ddd3fe3a8fb233dd4dd3f66da6a876ccdde3f31aad4cfa621dd3f68dcaf889255dd3f1b6a77407feedd3fa4b165a4c6d2de3f9bf729bc8655de3f076f4e83264bde3f42eaa6502c68de3f6f5d072409edde3f58d0cb47603be13fec44a2af8004e13f355511bc1856e03fc6186aee4492df3f6d7abff22ff5e33f648ad700def6e33fb33a40f27f4be33f52c12ebebe6be13fc990e1c2e2fadc3f2e5825cf9d95dd3fec903eff46d0de3f6f0aea0670ffdd3f3452005d3518de3f47326d16b0e5de3f2206eb59a1c6e23fed2527fd63ece13f8774e19e105be03f85a6ea557021e33f13e5841bfb27e33fbf5e7e90c442e33fc6d92e29b0a1e33fbe4d5a322b55e43f9fe0f8d12a58e23f23819eb79e5fe23ff32e35329e7ee23fbad9a6c84af3e23f6b4bfead8df5e33f8bdf63b187d6e03f838f989287dde03f51b0cfe258fbe03f6e6209f8e676e13f9375adb697e1e23f18b2647adddcde3fd296c2ef3ce5de3fcf43e441ad09df3f4d826f6cfdaedf3f863e18d15821e13f777642a1836b3b3ef28faa1d83083d3e301d158a5f3e403eb640955c2b1b413ee6cbcca2206b3b3e6c46f4cdcc073d3ee57f32b12e3e403ee94e10a8221b413e98bc579aef683b3e73883cb4d1033d3e8223d3441e3d403eb0eae239f21a413e79f5d518775d3b3e97672d7d2bf03c3e7ae72e9dea37403ebf7cf827081a413ee70ef14141133b3ee19c36bb27843c3ee4ddb6fae71b403e38b134304f15413e9d68e2b7e8b8383e03f6faeeff77393e99e3e942ca643e3e75017f24f8ed403e4d0c671ce895333ef7ae05977f50333ec9bab78bcb1f353e9729b99fdcc93d3ecd8dd0613ec2333f9e7b88e6ab7c303f0b147db9d1a92c3fd70396b61bb7333f7ef290201e6f303f58791655cda22c3fd00f0ba8246e333fdfd0cd0f3da6303fa1c8ade20d0e2c3f44f6415d05642b3e049234fe637b2b3efe4dfe2472dd2b3ef1e0e759cd5a2d3e572b0be60b73303e75055de96fc32e3efa911627dfd22e3ee26301038a132f3ecb2edde48406303e802238883923313ec231824db278333e7722fe02117a333e941d6b626b7f333ed055ddc59c8c333e9c2af280c04f333e2de7d9bfcd24383ee3dd7eb4c923383efdd3e36f131f383ec8c1c8e49203383eb60a76ca312a373e9c1cdc6ac738f33e689175817f7af43e3491d67d3c29f73e5f63ca5d42bcf83e28c7e186ab39f33e26c372b7df7af43e08d46b335e29f73e77b198304abcf83ed33109df883ef33e4009a49ee97cf43e7b016707162af73e0fa1727775bcf83e0a6b00b0f853f33e739f23d99685f43e360ee10c392df73e208523cf40bdf83ea64d97814d9af33e5a90cff9d69af43e8cd422861036f73e9bcd7482cfc0f83e2858959b0f79f33ed9fb738de8d8f33e32dd2278b5cdf63efe3dbf925bc9f83e602751ba167ff13e91fd7529e14af13ef0d2afc7c035f23ee67caaf23324f73e1f7ca8b4492ef33e6eef8a28848ef63e00e4b2eef1c1f83efb71213c0057f33ea4b25db6ec9af63ea1531f31f9c4f83e475f0053e252f23ed71ea40cd837f43ee6f7ada71d9bf83ece1de25cbe51bc3f324b76e67af5bb3fa18310031f78ba3f37e9718f9bfbb43f31ab19b9d3b1a23fdb50c3ade939b73f00352c3e8bfbb63f4dbe9ea6a1f6b53f5ebe2457f308b23fcd7198a1d365a13fef636e5776dfab3f26de1e4c26b0ab3ffd61af9832e6aa3fc267807c6e9aa73f144cc55d40659b3fee2d1e2fbf61973f992ecc1a7f4f973f62cd6ae4feff963f16435eb9d595953f5d46e40e43bc8f3fbcc908f01c71eb3e04f0d438dcaaec3eed9b64a1c382ef3e5df2e7d46a73f03e2ae34ef56070eb3e5d70b7cdf3a9ec3e2cd2ff8c4c82ef3e978b23fd5f73f03ed50b9a6b486ceb3ec88e1e1fe6a4ec3e86cd2cccb57fef3e75e129b42373f03ed39c96524558eb3e8301d1a06f8cec3e758b6e4f2d73ef3e5d67913b0172f03eef16853d03efea3e22b796222b0fec3eafc8326b5132ef3e78356b653a6cf03e7773fb4f9171e83edc20d3c3b305e93e1670733cc750ed3e960ba66f593ff03ec413f066f8c9e33e681b198f3591e33e405ab08112f4e43e4b6b8a395d84ec3efc773b03b936eb3eed6b5edad9e2ee3ea5ee0dbae675f03ef670b4b206c8ea3e3fb0e0b285a0ee3e14bcd4664571f03efb6554d9eea5e53e98d15f14e676e83e75af87253e95ef3e7dca508f4e63b63f1e5d045ef6f7b53fce7607054644b43fa0022fd9e5eaac3f178d84a8aa55933f7008687d3615b23f7828add9c5cbb13f26f7be4bd59db03f258465503ac9a83f2e2bf9bd0728923fe171aa391c7ea63f4348022ee03ea63f406f1307ef34a53f66cb7c273c24a13f8f9abccf285c8e3ff76ff21ee88e953f09a1de597a6f953fe1437bb1bfe7943f200c5d0ddb95923f608c93c8fc9c853f5abb57526906184090df71eb67fd3340a1a3d3c50ea8454061fbcb9538314c400ba3b71b4806184032b736fb0afa3340e712fbd052a64540de06b6c8c6304c4092fcafef8f051840b7ade80971e73340a719edaeb59c4540d81102d04e2e4c4061c8b4102402184071f9a85b0d9033403563aeb70b6f4540216c32667b224c40a1599470cef117405990167872053240e4d5e3a71296444077baa713efe74b4043ed30a20a9b17402d904f6e7c3f2740a2deb3b537214040e9d544953a634a402d6c4a996ec51640d3af3d0ca4bf16406f46acd2e48a2440569b4a2fb5d24040d62ef994641221409dd43e984de54240508f813bcc2f4c40ec3e498e18721f40e90f7dd8bb1c4240075c338937004c404dd51906a62e17408ef746b9a08630403576bc7481664740b852ece8c9eb1540487f745dc4ed1540d3987612dbf515406d8c52ab57121640e53fc8201d471640e244dda9af7116406b614a6500721640ca65812e3d731640ac691226b876164012978c9a02761640327cd955fc3d174005e9f260423d17405f359249143a1740b9968c24552b1740f55105ffb6ee16405741c1af4dc317400889144fd8c21740989db40dd2c017404f81e1f404b71740f83b499832841740c2d9979e662efa3f11ebb71c98f51740bcaa5a6c51ed2f40e234eb39e3d9394060da44d96633fa3fbf1066627df41740559a7621aeeb2f4072fcf51278d93940edcd6eaf0f4ffa3f40a5fb0b57ee17406232932399e22f406ed65f2425d739408ef866bc04d1fa3ffbccb1a084d01740636a701868b72f40a93306e205cc3940e832fb461b1ffd3f9186d93ef436174064effc40e7e82e400f8187df36953940545d7e42ced20340e64ad632ab61134076bc7d284d7e2a4027f4d8b1433338405653679db8d80e40164c3a90bcec0e40fa0ed4777671194037015c5680733040e5b255b2bb350340fa5f99dd453c2a404dfd70174fd9394068d4d3123cf10240d257f3f4eba32940269f15bfa9ac3940be47c05af27a0940d361f837a854204026685cd9a7a435408d0273c1f5030d40bcfe814f711c0d4066f30e0fb4800d403180f43533e40e409fea28b8d4c2104048f80dc5c66d0940f09db0b7468809409aa186d117f70940a080eb3eb1a10b4097c2852380960f40dc572f2494970340cef23688eaab0340d30fc94d640304404d838d40457d05405e43db78ec7d0a401d9ef1ca9ccafe3f0f0548b540ddfe3f55c9949efc2eff3fb3c2f2fc6357004095df0bd6fecf03403ed6daf618f97a3e52b1e81f469f7c3e9ca537dc9a13803e4927d63436fc803e5b9b430eb8f87a3edba85831909e7c3e19bdb0156913803ecb5872052dfc803ed46637c992f67a3e4fceaf57979a7c3e6ba9bd875312803ef21317edf9fb803e916c44a456eb7a3eccb6891fff867c3e641a7bd9070d803e9399f41a03fb803e819b3c8b92a27a3e5a84c38f801b7c3e9e654aed35e17f3e958eb75d0bf6803e27b285c83153783e7cfd73314f16793ee99e6e729e0b7e3e5090ee6923cd803eb5c02fc78747733ebd55a79c4803733ea2b53dae24d1743ea21af12cc87a7d3e97d2d9d84a92643f150acfc1e5de783fc78f2b15cf2d693fffaf7c0aec17643f6c8bedc826df783fae902bbc3d76693f3227e0caf7b36b3f285e32f419eb793ffea429ee4219713f34eb84713efb6a3ebba3e72f35126b3e5c02befc8f726b3e7a3d27af55e96c3e9ce781a18f32703ec3e815683f4b6e3e682365b76b5a6e3eb1665b74fe996e3e33099d394a8f6f3e03eca2b99ddf703e3425d3f01b2a733e22cbf7e2752b733ea155762cbe30733e6da17b83cd3d733eb0c685314e02733e02835d8933c1773e14fc58f234c0773eb9e14cb897bb773e7d1ef229a4a0773e6346469854cb763e724f6f24d004323f4ae30b85f7a4373fce38a502f84a433f1b2783757ed84a3f6282b507ef04323f5635d9562fa4373fb67f0649304a433f43f7e2d41fd84a3f94a1a5d39005323fd0abff9bd19f373f7898bf0cdc45433f1808e26612d64a3faf7d18b1bf07323f6a805159618a373fb83c04433431433f345b8ce23ecc4a3fe466b6b2c502323f6aeef9a4ec16373f823b9d5ff7cc423f07501a47bd9b4a3f573a81e97f34313f2b113d401a01343f6bd73cd71786403f28c9fd2b2a5f493f56432887df452e3fb596baf07fe72d3f61ff43c64b6c323fb9f9f5aedb14423fe2d28bc4eca4323f8ec5db431e22413fc9e2f85846da4a3fc71b4c152469323fdd967ad7d7d4403ff3a555f0c9b24a3ffa5b9c9cd9d82f3f37839d13311f373f34ca096d0909473ff6b5b095a828fc3fbdd1cd749bcefb3f5874074af959fa3f4206eead83f7f43f05927424c6d3e23f3b1e9163b0b5f53f5b537172bc7ff53f072ba8d12e9df43f06f049637e26f13f62da81051f17e13f9780083321ebe63fe86528f6c9cbe63f86ebb0061945e63f15f113dea801e43f59464d4ee1fbd83fa44988a3b410d13f2adfa95e5d07d13f5e2eca9976ded03ff85a4b3cae1fd03f65f1005fc994c93f7a63ee101dbf2b3fdfdefa959dae303fd2cec46cfd46343fd76238ce9c60353ff6411ff1e2be2b3fa84f6f3907ae303f4ee920ffba46343f05ea5f229a60353f884e120c96bd2b3f8e569099c2aa303f9fd679e44845343f3ed1212a8b60353ff48ada097cb62b3fc8652f8df79a303f058b4438403e343f39a6ea464060353f741e717494832b3f3633c2728f4a303faf9c9e611519343f25d6dba8805e353fa87a79e276c2293f2944fcb510ab2c3f4031a991baf1323fd4606675c346353f370ebe59a82c263fe0a84b2ac8f6253ff0f20653a4c5293fa0468174c11f333faa2088f1f2752c3fa24144281a9b333f5cca1dfa4e63353faa43a0ede7ff2b3f8d7a2b7cb571333fb617c5ad0162353f58ce8f05de8c273f7eeafec519a82e3fb2ebee54cae2343f8c10b81a27d5f83fa94499344b68f83fc217f586d5acf63f86e702c030abf03f67369e531d78d83f0823222b9fa8f13f057ef993346bf13f8ef877104f6df03f2e9181f7bc93e93f0d90dd3e4b80d53f8955b374d3b9de3f6c482dbc677cde3fa4d461e05f78dd3fc3a1c74eb65ed93fc059b298c57ccc3f7f9e1005705ac23f6e71c5e4b74ac23fcbc9b3e4a506c23fb1151471b4d8c03f37b803666410b93fc2d9979e662efa3f11ebb71c98f51740bcaa5a6c51ed2f40e234eb39e3d9394060da44d96633fa3fbf1066627df41740559a7621aeeb2f4072fcf51278d93940edcd6eaf0f4ffa3f40a5fb0b57ee17406232932399e22f406ed65f2425d739408ef866bc04d1fa3ffbccb1a084d01740636a701868b72f40a93306e205cc3940e832fb461b1ffd3f9186d93ef436174064effc40e7e82e400f8187df36953940545d7e42ced20340e64ad632ab61134076bc7d284d7e2a4027f4d8b1433338405653679db8d80e40164c3a90bcec0e40fa0ed4777671194037015c5680733040e5b255b2bb350340fa5f99dd453c2a404dfd70174fd9394068d4d3123cf10240d257f3f4eba32940269f15bfa9ac3940be47c05af27a0940d361f837a854204026685cd9a7a435408d0273c1f5030d40bcfe814f711c0d4066f30e0fb4800d403180f43533e40e409fea28b8d4c2104048f80dc5c66d0940f09db0b7468809409aa186d117f70940a080eb3eb1a10b4097c2852380960f40dc572f2494970340cef23688eaab0340d30fc94d640304404d838d40457d05405e43db78ec7d0a401d9ef1ca9ccafe3f0f0548b540ddfe3f55c9949efc2eff3fb3c2f2fc6357004095df0bd6fecf03402d3572a3a7ee3a40060da53b3a2b3940dda92198537835404a7bd502be5f3140137c873b38f63a4020fbe3fda831394020f15773357c35401a6afc4bc16031404ff9ec12c21f3b40ba4c7d17135539405ffe8b5aae9135401e3b595c606631400c473f6332dc3b404511def5c0f73940797febd088f6354062bd17b33a813140c70da1b751b33e40d603b1f46c8e3c4052a4098908bd3740ecc2dfdf5904324017514aba644d4240457aa23b64904140caa0026f67da3e40aa6c745f8e23354072c9fd43df61414068aa264be72441409750cd10bcac414028ac86a8c3904040a86d5a930e6e3a4092b6f4abadb9364048802a3b39793140402774aa03f13c405a82c221f0813840a2ebb9b064e4314085837c2b9c394240254d7b6eff0c424063672416f42c3a400f5913c939453d4069c984ba0c543d40fe4939a642903d40a1347ce5615e3e40684d7eb51bb83f40ecd67e294f863e4044d12914bf953e40653f31ec2ed43e4012cc9f5b39a33f40db553c121c54404002d0b54d22ca3f4000f35b5b6fdc3f40c415ab42191440407330545e289d4040983678ff7d5d4140a451a2aaaea93e404789a0eec4b93e4097766cf6e5fe3e40e0faa4abfb124040d4880a9dfbb74140f27ccfea3249c13eab99b4607e4dc23e09cffd05bb7ac43e5e3ecc43d690c53e8e4449e5f348c13ec395e1f30a4dc23e71f40b2f7d7ac43e23787f3ccb90c53e7944dbd38e47c13e49c54cc6854ac23ee0c2c64f2479c43e745b7be18d90c53eb49936014440c13ea5ff9702163ec23e8c5187c18e72c43e8388945b658fc53ec0c39a963a11c13e83b9e3b8c7f9c13efbe9bab31f4fc43e10c212336a89c53e5d06d62a7729bf3e7c0f7646400dc03ef1f2081c3128c33e579510f6a557c53eaf5fc53343aeb83eb379a23acb56b83e07bd09c00e9fba3ecb9d945a09c6c23e6e4056124b5cb43f1c5d28da7e80b53fd283b0833096b63f1175295f6a8db43f948c54f07dacb53f9b670c5d819fb63f183bd3d5462db43f4c6b9e2bf2eeb53f05f4b25aa846b73f2ab3b7d87142b13e897445d62851b13e28c8439ce68eb13e48346b92077fb23e95eb22f058bab43ebbb08bd4e162b33e67d21634986cb33e36ff1f894995b33e991d24be4832b43edc49cfcb8c98b53eb7ada5075a8bb83ef0d621d90f8db83eeb9ec511bd93b83ea8c2a0d212a4b83e79ec72c38156b83e661163df2370be3e96f363e0d86ebe3ef5b52e67da68be3e8df78b6ff045be3e57e3909cf732bd3ef6fef0b89ed56fbfa26e5b37bd7570bfd6fcb811eebc71bfda0e9cd8a89772bffc47670a36d36fbf7a8f24e0a17470bff0ec9d954dbc71bf425dc24f829772bf63b12ea8edc56fbf20135655846e70bf4a94476ed4b871bf7ada375dac9672bf96e08e156e886fbfb35db147ed5170bf156d1cca60a871bfdcc0c78dac9272bf74be601cd9826ebff610f24a74a66fbf795f360a245b71bf900557d2f97e72bf90b08e6cdaf16abfd416e92402aa6bbf9c0bb0b3e3a66fbf868a9d2bfbff71bf6cfdcfde75d966bfbceb0b329ac066bf4b9966174ae067bf0087830f9f4c6ebfd81d3317e2b26fbf9ef1f06bd86971bfac195a39939672bf8a636e4e6ec16ebf3870dc81ad1b71bf1e3e2db7898672bfb230ae031c6368bf2251d16257c36abf90db9e7c951371bfb14cf67740bd24c063c30bca8ca324c0b846389f8e2f24c00c358fbbdaf421c01403ea0c5ce713c09447ba077f3921c04b9cb6464b2a21c036700f0affe320c0246d3d6c65d91ec0eef4c93da06b12c031ba18c7c56615c0d781b223d85d15c01ea863fc333315c01baa3b59753114c0f21d132e987a0cc02148db03c81903c034c3de9c4b1603c06e9a9fb8140603c0b69daec426a702c0b9371d5498aeffbfa4d50f16d2a9713fe17a0aa406a7723fe4e450878ec4743faeb8542a3ad7753f3dfa4f033fa9713f3c7acc4c55a6723fd89d417b31c4743f8358b4bb27d7753f5eb645a60ba6713fb3f7bbf17aa2723f4e88ec002cc2743f53fee849c1d6753f107d53737e96713f3f05f5fce48f723ff6a4f4b66bb8743f5045cc87d4d4753f3825cd994546713f5eb0315ef631723f5de5055ab686743f046db3401ccb753fd394a68437dd6e3fc65a5904ffec6f3fbc83f8481326733f0db0b4f3ba82753fb4d5594c07c2673fa6aa24e3eb72673f98a0c45760f1693fef67ad76fa9d723fda9544d0b68b713f3bd702d8c04c743faf7316e31dda753f4c858cffb937713feb5421322b1a743f43fdab714bd2753fecc72cc440b46a3f894f518b03416f3f38a1f08c75d1743f86f9942475a2354022f858d8a35e3540668d25b0b8453440c82073762f32304039cbdcbf2b5f1d4081abc031d0d43440d332cb5fa0973440fad7d8c99e9833405986986054a22f40e33d7117f5211d4043d440b4ccc13040ec11a55a8a9c3040e3f386833cfd2f404e942d545efe2a40a8586bad35641b40a86114ac16552240702a17b8a63f2240f19c309dbae22140fc819f3e194520407564837d40d114403ed6daf618f97a3e52b1e81f469f7c3e9ca537dc9a13803e4927d63436fc803e5b9b430eb8f87a3edba85831909e7c3e19bdb0156913803ecb5872052dfc803ed46637c992f67a3e4fceaf57979a7c3e6ba9bd875312803ef21317edf9fb803e916c44a456eb7a3eccb6891fff867c3e641a7bd9070d803e9399f41a03fb803e819b3c8b92a27a3e5a84c38f801b7c3e9e654aed35e17f3e958eb75d0bf6803e27b285c83153783e7cfd73314f16793ee99e6e729e0b7e3e5090ee6923cd803eb5c02fc78747733ebd55a79c4803733ea2b53dae24d1743ea21af12cc87a7d3e98d2d9d84a92643f150acfc1e5de783fcf8f2b15cf2d693fffaf7c0aec17643f6e8bedc826df783fae902bbc3d76693f3327e0caf7b36b3f285e32f419eb793ffaa429ee4219713f34eb84713efb6a3ebba3e72f35126b3e5c02befc8f726b3e7a3d27af55e96c3e9ce781a18f32703ec3e815683f4b6e3e682365b76b5a6e3eb1665b74fe996e3e33099d394a8f6f3e03eca2b99ddf703e3425d3f01b2a733e22cbf7e2752b733ea155762cbe30733e6da17b83cd3d733eb0c685314e02733e02835d8933c1773e14fc58f234c0773eb9e14cb897bb773e7d1ef229a4a0773e6346469854cb763ef27ccfea3249c13eab99b4607e4dc23e09cffd05bb7ac43e5e3ecc43d690c53e8e4449e5f348c13ec395e1f30a4dc23e71f40b2f7d7ac43e23787f3ccb90c53e7944dbd38e47c13e49c54cc6854ac23ee0c2c64f2479c43e745b7be18d90c53eb49936014440c13ea5ff9702163ec23e8c5187c18e72c43e8388945b658fc53ec0c39a963a11c13e83b9e3b8c7f9c13efbe9bab31f4fc43e10c212336a89c53e5d06d62a7729bf3e7c0f7646400dc03ef1f2081c3128c33e579510f6a557c53eaf5fc53343aeb83eb379a23acb56b83e07bd09c00e9fba3ecb9d945a09c6c23e6e4056124b5cb43f1c5d28da7e80b53fd283b0833096b63f1175295f6a8db43f948c54f07dacb53f9b670c5d819fb63f183bd3d5462db43f4c6b9e2bf2eeb53f05f4b25aa846b73f2ab3b7d87142b13e897445d62851b13e28c8439ce68eb13e48346b92077fb23e95eb22f058bab43ebbb08bd4e162b33e67d21634986cb33e36ff1f894995b33e991d24be4832b43edc49cfcb8c98b53eb7ada5075a8bb83ef0d621d90f8db83eeb9ec511bd93b83ea8c2a0d212a4b83e79ec72c38156b83e661163df2370be3e96f363e0d86ebe3ef5b52e67da68be3e8df78b6ff045be3e57e3909cf732bd3e63c15197eebfc73ef3410e26a625c93eef4ab4a48623cc3e7293038902a2cd3e535a05d998bfc73e40967c3d0825c93e784990063223cc3e2a139074f3a1cd3efc5a1ce9b2bdc73e14d99b8c9521c93e70c9b71b5a21cc3e8289458f9fa1cd3e0980e776c3b3c73ec74b98a49010c93e377d4d4a5718cc3e5ccde1140aa0cd3ed122618a7c73c73ebb5a142702b3c83ea9d621a4d1e7cb3e989a26cbdb97cd3e77cef92fc469c53e0325c16c470fc63e61bcf8154f53ca3e495b6dc7b553cd3e6d2603e5c7f6c03e861ac3bda9bac03e2ba05437f24bc23e3fa0d1451ecdc93e9f2960523f16b73ff74ec69af207b73f2b1744f3f5f7b63fbccda6fcc3e1ba3f5797f2579954b93f71e9ebe8306bb73f80fc47b820cfca3fee2a436941bdc83fc79ec4698edbc03f91ca411771b9b73e9ce06eedaecdb73e05bf6f159d22b83e3a2c949bec6cb93ed7326f85c57ebc3e008a108749a5ba3e03cb3ae2a7b2ba3e624ac4d3aaeaba3e71faac2ec5c2bb3eb8393cd2f6afbd3ecabf36037bddc03eac1730c7aadec03ea573f5b84de3c03e426fac09bbeec03e07e0823b04bac03e5bb40b3f7ce9c43e8b2d75029be8c43e12d73c3486e4c43ef7b5c30eb4ccc43e2f0e5bbf6b10c43e95df84ddc4b8ce3d6a903cd12d43d03d235089a51a31d23dde0876298a27d33d9c25ff2f55b8ce3ddff65487c742d03d0b2fc7dfe330d23dc590e9658027d33d4269596edcb5ce3dc46661c68b40d03dcc8ddf69b22fd23d332405144a27d33db29e8200f0a8ce3d011bb5468635d03d5a1e6575dd29d23dc04a458e4326d33df102d1468f55ce3d627f388ff8f1cf3dd341fb617a0ad23d3363d8ecf720d33dd4b20288cfb2cb3d8644d7919b88cc3de3281bef2705d13dce1ee573e6f4d23df0afb057b6f2c53d35f8b5fe0da5c53dccfa1788a4abc73daab074993daed03d04514ccc0cddc23ea0496686bb38c33e4d0fa2a995cfc33e018638cae3f1c23e1e7f3a595c4ec33e27872e5b11d4c33ef15356016202c23e98e603fbf5cdc23e7a54367b0109c43e5584f6966f51f6bd963cc7953d15f6bd93ae07a5f317f5bdb05e17ff3930f1bdfb1e75737f34ddbdf750946a812bf4bd8204b4818cf9f3bd997328011326f3bd83211f600fa1efbd4089d61215a6dbbd04ea4f1e7774ecbd04fbd59fdf3cecbd6b8769ba884eebbd7c50b0aa125ae7bd923b5a447639d6bdf85e45b09ebad5bdecfb6fb62b9ed5bdf8bad2bc1822d5bd787861be71ead2bdcd909fca1ff0c3bdb1f1914c8fe1b0bd80e6d905efe0b1bda2f082b75404b4bdb05c0d45e715b5bd60166fb951e1b0bd5d379bee7de0b1bde38af30c1804b4bd4e7aec72dc15b5bd3a6409d1f4dfb0bd09d515ca05deb1bd9f58d2b7c502b4bd8767a33fa015b5bd498c06dad3d8b0bd2cef7a14d6d1b1bd97779f0750fcb3bd4c8d114d7d14b5bd5a725502cbaab0bd088510ede28eb1bd02e6ad848ad9b3bde32eabc19e0eb5bd83fd9e43256caebdaef88e6d3758afbdc8ecf8b904b8b2bd5137ff07c2ddb4bd8a87cbdd3f14a8bd4491bf2fa6bea7bdda1b80970bfaa9bd714f35b4db57b2bd03aabdf82bdea5be1da579fbc288a3beefa22bfa4f8ea2be153825d78431a6becea6af67ffb2a3be6504a2de2095a2be6c9129fc78bca8be6e40730d2507a6be6618d0547f25a3bee3750a08f0aff3bd00b318c28b64f3bdd2a8e854592ef2bd7757c37b83a6ebbd73aa8cc54b65d6bd341bcd9a04f9f1bd3fd6b8764bbbf1bd8b92fb6445bbf0bd18b200b5520deabd58cf03031412d6bdc376f414f2dcecbda5cf77370092ecbdd22e2325c655ebbdaecdadc0b670e6bde10e050d2647d5bda604a195091de2bd5bccaf039104e2bd7d2abbdbbc9ae1bd469ac057f991dfbd22ff83eb1831d3bd724f6f24d004323f4ae30b85f7a4373fce38a502f84a433f1b2783757ed84a3f6282b507ef04323f5635d9562fa4373fb67f0649304a433f43f7e2d41fd84a3f93a1a5d39005323fd0abff9bd19f373f7898bf0cdc45433f1908e26612d64a3faf7d18b1bf07323f6a805159618a373fb83c04433431433f345b8ce23ecc4a3fe466b6b2c502323f6aeef9a4ec16373f823b9d5ff7cc423f07501a47bd9b4a3f573a81e97f34313f2b113d401a01343f6bd73cd71786403f28c9fd2b2a5f493f56432887df452e3fb596baf07fe72d3f61ff43c64b6c323fb9f9f5aedb14423fe2d28bc4eca4323f8ec5db431e22413fc9e2f85846da4a3fc81b4c152469323fdd967ad7d7d4403ff3a555f0c9b24a3ffa5b9c9cd9d82f3f37839d13311f373f35ca096d0909473ff6b5b095a828fc3fbcd1cd749bcefb3f5874074af959fa3f4206eead83f7f43f05927424c6d3e23f3b1e9163b0b5f53f5b537172bc7ff53f072ba8d12e9df43f06f049637e26f13f62da81051f17e13f9780083321ebe63fe86528f6c9cbe63f85ebb0061945e63f15f113dea801e43f59464d4ee1fbd83fa44988a3b410d13f2adfa95e5d07d13f5e2eca9976ded03ff85a4b3cae1fd03f66f1005fc994c93ff6fef0b89ed56fbfa26e5b37bd7570bfd6fcb811eebc71bfda0e9cd8a89772bffc47670a36d36fbf7a8f24e0a17470bff0ec9d954dbc71bf425dc24f829772bf63b12ea8edc56fbf20135655846e70bf4a94476ed4b871bf7ada375dac9672bf96e08e156e886fbfb35db147ed5170bf156d1cca60a871bfdcc0c78dac9272bf74be601cd9826ebff610f24a74a66fbf795f360a245b71bf900557d2f97e72bf90b08e6cdaf16abfd416e92402aa6bbf9c0bb0b3e3a66fbf868a9d2bfbff71bf6cfdcfde75d966bfbceb0b329ac066bf4b9966174ae067bf0087830f9f4c6ebfd81d3317e2b26fbf9ef1f06bd86971bfac195a39939672bf8a636e4e6ec16ebf3870dc81ad1b71bf1e3e2db7898672bfb230ae031c6368bf2251d16257c36abf90db9e7c951371bfb14cf67740bd24c063c30bca8ca324c0b846389f8e2f24c00c358fbbdaf421c01403ea0c5ce713c09447ba077f3921c04b9cb6464b2a21c036700f0affe320c0246d3d6c65d91ec0eef4c93da06b12c031ba18c7c56615c0d781b223d85d15c01ea863fc333315c01baa3b59753114c0f21d132e987a0cc02148db03c81903c034c3de9c4b1603c06e9a9fb8140603c0b69daec426a702c0b9371d5498aeffbf95df84ddc4b8ce3d6a903cd12d43d03d235089a51a31d23dde0876298a27d33d9c25ff2f55b8ce3ddff65487c742d03d0b2fc7dfe330d23dc590e9658027d33d4269596edcb5ce3dc46661c68b40d03dcc8ddf69b22fd23d332405144a27d33db29e8200f0a8ce3d011bb5468635d03d5a1e6575dd29d23dc04a458e4326d33df102d1468f55ce3d627f388ff8f1cf3dd341fb617a0ad23d3363d8ecf720d33dd4b20288cfb2cb3d8644d7919b88cc3de3281bef2705d13dce1ee573e6f4d23df0afb057b6f2c53d35f8b5fe0da5c53dccfa1788a4abc73daab074993daed03d04514ccc0cddc23ea0496686bb38c33e4d0fa2a995cfc33e028638cae3f1c23e1e7f3a595c4ec33e27872e5b11d4c33ef15356016202c23e97e603fbf5cdc23e7a54367b0109c43e5584f6966f51f6bd963cc7953d15f6bd93ae07a5f317f5bdb05e17ff3930f1bdfb1e75737f34ddbdf750946a812bf4bd8204b4818cf9f3bd997328011326f3bd83211f600fa1efbd4089d61215a6dbbd04ea4f1e7774ecbd04fbd59fdf3cecbd6b8769ba884eebbd7c50b0aa125ae7bd923b5a447639d6bdf85e45b09ebad5bdecfb6fb62b9ed5bdf8bad2bc1822d5bd787861be71ead2bdcd909fca1ff0c3bde2f5ba08c91e8f3f000aa790341e903fbfe1e0f43066913f8a1f03abfd09923f2216370b491e8f3fb6502125d91d903f07e236580066913f4593bc65f409923fddd139917a1b8f3ff0388338db1b903ff85f9e93f164913fdc43e7d8c009923f32a738e15f0d8f3f5c5487f31e12903f3aeb53e5cd5f913f6c5d9d4fc808923f86d46c8f24bc8e3f56942cdbeebc8f3fc4ef0b8dcc44913f8d2cc452d303923f2adc67314d848c3fe2e1ea6fca068d3f6efb8b0c1d73903f7c01541bc7dc913fb4463fb8cdf7873facc6ee5c19bc873f12d52a77e323893f1c21a6522915903f270321d057e68e3f3e131834891e913f8e7581144d0c923fd81ff0218d8d8e3fb3107d8b4703913fadabb2d75408923ffe67b68a5dd4893f141d0ed57e7f8c3fa5ef1cde7075913f8c664edebf024b40d11dceb4dbd04a40431c8d5641fa4940364f70050b674640ca16c35f05b937401e1b03a3442c4940a65d967581ff48401b34caf74e3f4840dc3f3cd28e0d45400c58e12418e6364009f109ba843d4340b25b27ff8c2243407d6796d11bae424053d410c5feb040401daab8d7b3003440863d831de30834406df93e101bfa3340c362401e6cb9334019d6d605fb8c324083a830b04a092b409b07c85affeb673f4be04b959968693f2d77a6b38c926c3f0f643b2b0b276e3f1bb6fdb7aaeb673f8e10eedbf767693fd939b8f435926c3f6c0423d8fb266e3fa7878d4bcae9673f6efd4e986f64693f071e151852906c3fc0c8d994a6266e3f9bab301ce7df673faf6d11bdfa52693f7906c32413876c3fae03345c0a256e3f346c6f95d39e673f1a4f0b429bf2683f097830c423556c3fdf4503fdb51c6e3f61e9eee07c84653f93be2d60c634663f4d827cdb6db16a3f4844be6ad3d66d3f5b70c782e5e4603fab839bcc3aa6603fd9114095d24c623f1f2b42fa992b6a3f9a21c327d2c2673f8b5aba9ac1e16b3f59c403f3792c6e3f071f80f4a973673f10cc8e068eaf6b3fec29b5f3d8256e3f224e632175cd623f9b0cca21bcec653f6278993f2f0e6d3f0c6db9def91b3040f36d3a66760830403f4732cb765d2f4046ba3e9829c62b40a894a2db85ba1d408cf99d882afd2e403a07e3ba8bcf2e406326bf1293062e40c371d12d71682a40c46a7ff253b61c4050edda76a44e2840684a9d8f892d2840a39528f6e49d2740b3aeb6491e1f2540cc01ba16910e19405b9a33084f06194038318c65b7f31840c4f72bde4ea218400b1e602c4e271740ab78421501c810407b63ee101dbf2b3fe0defa959dae303fd2cec46cfd46343fd86238ce9c60353ff7411ff1e2be2b3fa94f6f3907ae303f4fe920ffba46343f06ea5f229a60353f894e120c96bd2b3f8f569099c2aa303f9fd679e44845343f3ed1212a8b60353ff58ada097cb62b3fca652f8df79a303f068b4438403e343f3aa6ea464060353f741e717494832b3f3633c2728f4a303fb09c9e611519343f26d6dba8805e353fa97a79e276c2293f2a44fcb510ab2c3f4031a991baf1323fd5606675c346353f380ebe59a82c263fe1a84b2ac8f6253ff2f20653a4c5293fa0468174c11f333fac2088f1f2752c3fa24144281a9b333f5dca1dfa4e63353fac43a0ede7ff2b3f8e7a2b7cb571333fb717c5ad0162353f58ce8f05de8c273f7eeafec519a82e3fb3ebee54cae2343f8b10b81a27d5f83faa4499344b68f83fc217f586d5acf63f86e702c030abf03f67369e531d78d83f0823222b9fa8f13f057ef993346bf13f8ef877104f6df03f2f9181f7bc93e93f0e90dd3e4b80d53f8955b374d3b9de3f6a482dbc677cde3fa5d461e05f78dd3fc3a1c74eb65ed93fc059b298c57ccc3f7e9e1005705ac23f6f71c5e4b74ac23fccc9b3e4a506c23fb2151471b4d8c03f37b803666410b93fa4d50f16d2a9713fe17a0aa406a7723fe4e450878ec4743faeb8542a3ad7753f3dfa4f033fa9713f3c7acc4c55a6723fd89d417b31c4743f8358b4bb27d7753f5eb645a60ba6713fb3f7bbf17aa2723f4e88ec002cc2743f53fee849c1d6753f107d53737e96713f3f05f5fce48f723ff6a4f4b66bb8743f5045cc87d4d4753f3825cd994546713f5eb0315ef631723f5de5055ab686743f046db3401ccb753fd394a68437dd6e3fc65a5904ffec6f3fbc83f8481326733f0db0b4f3ba82753fb4d5594c07c2673fa6aa24e3eb72673f98a0c45760f1693fef67ad76fa9d723fda9544d0b68b713f3bd702d8c04c743faf7316e31dda753f4c858cffb937713feb5421322b1a743f43fdab714bd2753fecc72cc440b46a3f894f518b03416f3f38a1f08c75d1743f86f9942475a2354022f858d8a35e3540668d25b0b8453440c82073762f32304039cbdcbf2b5f1d4081abc031d0d43440d332cb5fa0973440fad7d8c99e9833405986986054a22f40e33d7117f5211d4043d440b4ccc13040ec11a55a8a9c3040e3f386833cfd2f404e942d545efe2a40a8586bad35641b40a86114ac16552240702a17b8a63f2240f19c309dbae22140fc819f3e194520407564837d40d11440b1f1914c8fe1b0bd80e6d905efe0b1bda2f082b75404b4bdb05c0d45e715b5bd60166fb951e1b0bd5d379bee7de0b1bde38af30c1804b4bd4e7aec72dc15b5bd3a6409d1f4dfb0bd09d515ca05deb1bd9f58d2b7c502b4bd8767a33fa015b5bd498c06dad3d8b0bd2cef7a14d6d1b1bd97779f0750fcb3bd4c8d114d7d14b5bd5a725502cbaab0bd088510ede28eb1bd02e6ad848ad9b3bde32eabc19e0eb5bd83fd9e43256caebdaef88e6d3758afbdc8ecf8b904b8b2bd5137ff07c2ddb4bd8a87cbdd3f14a8bd4491bf2fa6bea7bdda1b80970bfaa9bd714f35b4db57b2bd03aabdf82bdea5be1da579fbc288a3beefa22bfa4f8ea2be153825d78431a6becea6af67ffb2a3be6504a2de2095a2be6c9129fc78bca8be6e40730d2507a6be6518d0547f25a3bee3750a08f0aff3bd00b318c28b64f3bdd2a8e854592ef2bd7757c37b83a6ebbd73aa8cc54b65d6bd341bcd9a04f9f1bd3fd6b8764bbbf1bd8b92fb6445bbf0bd18b200b5520deabd58cf03031412d6bdc376f414f2dcecbda5cf77370092ecbdd22e2325c655ebbdaecdadc0b670e6bde10e050d2647d5bda604a195091de2bd5bccaf039104e2bd7d2abbdbbc9ae1bd469ac057f991dfbd22ff83eb1831d3bd9d07c85affeb673f4de04b959968693f2f77a6b38c926c3f11643b2b0b276e3f1cb6fdb7aaeb673f9010eedbf767693fdc39b8f435926c3f6d0423d8fb266e3fa8878d4bcae9673f71fd4e986f64693f091e151852906c3fc1c8d994a6266e3f9dab301ce7df673fb06d11bdfa52693f7b06c32413876c3fb003345c0a256e3f366c6f95d39e673f1c4f0b429bf2683f0c7830c423556c3fe24503fdb51c6e3f63e9eee07c84653f95be2d60c634663f4f827cdb6db16a3f4a44be6ad3d66d3f5d70c782e5e4603fad839bcc3aa6603fdb114095d24c623f212b42fa992b6a3f9c21c327d2c2673f8c5aba9ac1e16b3f5cc403f3792c6e3f081f80f4a973673f12cc8e068eaf6b3fee29b5f3d8256e3f244e632175cd623f9d0cca21bcec653f6578993f2f0e6d3f0e6db9def91b3040f36d3a6676083040434732cb765d2f4048ba3e9829c62b40aa94a2db85ba1d4090f99d882afd2e403e07e3ba8bcf2e406426bf1293062e40c571d12d71682a40c66a7ff253b61c4050edda76a44e28406a4a9d8f892d2840a59528f6e49d2740b5aeb6491e1f2540ce01ba16910e19405d9a33084f0619403a318c65b7f31840c5f72bde4ea218400d1e602c4e271740ad78421501c810401e088cd2de8e7a3f80129f7855077c3f2211bd5b10337f3f29a7e84a3964803f0eb6b9ed7c8e7a3f81eba5fca7067c3f5a3ab37db3327f3f30ab7ff03064803f0cf03f04538c7a3f32dd4b83de027c3fe75a50a7ad307f3f49fe7e780264803f6d846d1013817a3f71e5e99933f07b3f0301d065cc267f3fbbf3ccf52163803f10d64def94397a3f0e71dcf50f8a7b3f17c90e0ac5f17e3f3b32ec419c5e803ffadea33b1001783fe580071409af783fc8f59fcea93b7d3f8bce0d353a39803f2baaa7bb9431733fe496c0b2cef0723fbab062702f9c743fc80fa7710da47c3f9182ce1c86607a3f0f7df7a2da817e3f33c6e26bf866803f7277f4c6c30b7a3f411a95ca7e4c7e3f88dd43b25d63803fe0a0f837012d753ffb58859be955783f4ad13e36a89f7f3f605269c3b72b3e402a20828c20203e400137bbe9afdc3d40bc531db4f4c23b40a2a416c8458d3040b8a017ef28923d403032a61df77a3d4029c66131ac0d3d40ae8615f5c4a93a400a0ae518c60530403c8108e8a2a73840a500fd0c348f384045d0168f682338405c68165fb7243640199c25ab923b2c4045946bac9bd12b40cf8b4117adbf2b402352b492e5702b40443c4002bcfc294021bd07a2746323405d71f120c5554c4031d6953c297346402bdf0b5c285937400ec18a71123a15406b519f00704f4c40a224a0692f6f46404d92d6b001573740975e419fa0391540eeb71b0a752c4c40d1107a6132594640ac19709f154b3740c93dac9e28371540f130cf4425894b4031525132f4f1454018d985a183123740983c54fc562b15404dbe70b83dbc48407288b9b7012144403211e8a108073640532e453602f1144007d5e2026cc13c4079b5522736613940ff09035d7ead3040c04e2f423b751340590d0fff0b2b1540e669c94b9ca91440889d3d43c4ad124011c29caf943c0640853e85eb58764a408e4409b78a243d4072e24b3ea33815401a85e2a5af524840c9e404f3e2cb3b40f093de3f270915407e164fa9ed782c40dbfbf710df5827401f936d6278ad1040d3bb0a6bb74ac63fdeafe86b1218c63f5873bb1b7441c53f6a973543c7ddc13fb147d84dede5b13fadf85876422d15405c57faee5a011540145aa51988461440f686acf35846114030a4e392e5f20140b42cc794606c3340e92d092bc54e334079675cd856cf3240fa6c239f7ea93040dff71ade43722340799beffcc6704340832f0279e761434060ddefe9dc20434041304025a9f34140dc5895cf0def394066e25ad54936773f7dc114091364723fda621dd07c20633fb7cf77819763413f915b2c4260fdac3f316de18a05f9a63f4754a02168e6973f12bf3ad408bc753f967046c82aa3d53fd65e780fe129d13f5b843d1ca6e3c13f4cfe773e214ba03f8cf19d042e6ffa3f06d443593c11f53fc55ffbec4026e63f21633cf29052c43f28b1ed76b0ae1d40220a45a99b271840a214b028d76e0a40ca6ab9da3521e93f07d5e2026cc13c4079b5522736613940ff09035d7ead3040c04e2f423b751340b0d0d2fece754a405fc4bb5e03d44940ea040d543559474095f283dbb9cb3b402e8cefe1b252c43f21498e36b261b63f2037e206444c903f15048251597513406d1d378fb53c06408ca94b661fd4e03fdf50fb3eb25a4540e4fcb94ca7824140ae5ca4933404294070fab88ef4b8ad3fe5e741af6469e23f7bed8d472e240640d2c72dca70432740033605be897a4140bd7b0b5a361bab3fe345c858e2cde03f145aa51988460440b3a89730ef972540ed69b539b7d340400e0ffbddb6e3a33fd8e867efbeb6d83ff70bc7f38a18fe3ffa6c239f7ea92040ce7328cd652b3d40494dc84e38e8933f6ad6d9c33ccfc83f012fe60ffb9aee3f41304025a9f31140a502b05b4a73334000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000007e86d0020da6f03e0c867b5fc455e23e53a78415d7b3ba3ea7eb612971e13f3f8131e2a67737323fdafeb89b6d920b3fcb3f664d517e713fcc311a2861b06c3fb1fd2e36537e543f00000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000091a460d39e064d4055fad651adc44c40da6871d939ad4b40d2c72dca7043474004485cfd0c4e3740d636ef1393784a4033edb8aab1414a4098b00e202a584940b3a89730ef9745403c8d9cf79e6f3640b42cc794606c4340e92d092bc54e434079675cd856cf4240fa6c239f7ea94040dff71ade43723340799beffcc6703340832f0279e761334060ddefe9dc20334041304025a9f33140dc5895cf0def29402ab9686c32a19b3f698941322a189a3f1b926d77ee51973f8df150feed24963f49f7152e96a19b3f3ac2b211ce189a3f6871c7983452973f8d833443f924963f158515becba39b3f49d9caad621c9a3fcce3bed5bb53973f7063dbf53725963f609fa9ba61af9b3f66330e701d2e9a3fd2a51a2a375b973ff0492f106726963f9519ed7e43fb9b3f24cf7beb47919a3f75760fced383973f7b06409a862c963f75915ba504a59e3f52fa23e317bf9d3fdd9bfcfb26ed983f92b1bc680d60963f60e878fd4457a33fac56fdd7c59ca33f03250113a2eea13f6948d6f6ca6e993fc6e039741f41663f9572c64a6c19633fbaf8f6df0fb4613fb26ab777eb8a663f4d419e35923b633f12844b80f4b7613f5944f96bc2ec6b3f24bd1542a51e683f0f908f6ef95f623f6e1d110e7498903fb1f6ec54578a903f6d97faf22250903ff8dfa7d66af88e3fbdd00f184fa28b3fc8de0d335b8d8d3f8ce29cf48e7e8d3f51a36fd42e418d3f1c9a6499735d8c3fbb980aa539868a3f3b6ee72e5758873fa9c212d2b256873fb997287e4a50873fcf18c9c28e40873f0c73d149d689873fdf6dc00dcdd3823f9904bdde97d4823f8c9f108c45d8823fe7de4192daed823f72ff31317c9f833f3f5070c71b304d40b278c155e22f4d406b1702f5be2f4d40eb4ab6bfea2f4d403029a0aa1b304d40fae7b24ae22f4d40eb6a10eabe2f4d40e68340bbea2f4d4035057f0b1b304d409b06a40de22f4d409b5d68adbe2f4d40f4727ca2ea2f4d400b10192518304d4013a300f1e02f4d40de3c9b8dbd2f4d40b40fe62bea2f4d407932e1630b304d403e6c3317dc2f4d40c816ed3cb82f4d405e050ae2e72f4d40e6df16dfd72f4d407e1d9f13cb2f4d407e51c5229d2f4d4020f646e3d82f4d409a8da9c7822f4d402e7f0c2b932f4d40244610a9822f4d40b7be7d26832f4d40681c586e1b304d40319d7bd9bb2f4d402e1f830bea2f4d40d29afbea15304d40112ab467b72f4d40cc13922ee82f4d40731515c0b22f4d403b9bba96892f4d40d32de6a8bb2f4d4008ba364234334d40c385f2ad25334d40c72ac3d4e9324d4018937ef313324d40eb3874827a304d4089de7dcb8f324d406ef9db1386324d4059f291955d324d4015e49b68c4314d40547ba36c73304d40593f51a87b314d403fbe32f177314d4015e04d1068314d409b06678525314d40a978bd3c60304d4052f48490a1304d40de7fa1b1a0304d40d3bcf6e39c304d404df2c0598b304d4009150d5641304d40c68bad4a336850400000000000000840');
INSERT INTO clock_epochs VALUES (1, 3, '2019-12-31 21:00:00+00', 1261861218, false, '\x000001000200', '\xaaaaaaaaaaaafabfabaaaaaaaaaa0a40aaaaaaaaaaaafabf', '\x555555555555d53f555555555555d53f555555555555d53f');
INSERT INTO clock_epochs VALUES (2, 4, '2019-12-31 22:00:00+00', 1261864818, false, '\x000001000200', '\xf457ae195555fdbf036a94b9aaaa1040fd956b46555513c0', '\x000000000000e03f4aad036faaaada3fd44af1435655b53f');
INSERT INTO clock_epochs VALUES (3, 5, '2019-12-31 23:00:00+00', 1261868418, false, '\x000001000200', '\x3e05b288ffffffbfb07ed31d0000144050812ce2ffff1fc0', '\x555555555555d53f555555555555d53f555555555555d53f');
INSERT INTO clock_events VALUES (1, 3, '2019-12-31 21:00:00+00', '2020-01-01 00:00:00+00', 'Cs 1', 'joined', NULL, NULL, false, NULL, NULL);
INSERT INTO clock_events VALUES (2, 3, '2019-12-31 21:00:00+00', '2020-01-01 00:00:00+00', 'Cs 2', 'joined', NULL, NULL, false, NULL, NULL);
INSERT INTO clock_events VALUES (3, 3, '2019-12-31 21:00:00+00', '2020-01-01 00:00:00+00', 'Rb/σ', 'joined', NULL, NULL, false, NULL, NULL);
INSERT INTO clock_events VALUES (4, 7, '2020-01-01 00:00:00+00', '2020-01-01 00:00:00+00', 'Cs 2', 'excluded', NULL, NULL, false, 'It''s 50% σ; "quoted"\ and
on two lines', 'test-operator');
INSERT INTO directives VALUES (1, 10, '1.0.0', 1, '2020-01-01 00:00:00+00', '2020-01-02 00:00:00+00', 'damped', 0, -0.25025, false, false, 'On 5-day means GPS is 100.1 ns ahead of UTC and steady, so slow GPS time to bring the offset to rest at zero (time constant 20 days).', 100.1, 1e-300, 2.500000000001251, 15.000000000007502, 100.1, 1e-300, NULL, NULL, 'composite', 0, 0, 'applied', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (2, 13, '1.0.0', 1, '2020-01-02 00:00:00.000001+00', '2020-01-03 00:00:00.000001+00', 'damped', 0, -0.224912, false, false, 'On 5-day means GPS is 100.0 ns ahead of UTC and losing 0.25 ns/day, so slow GPS time to bring the offset to rest at zero (time constant 20 days).', 99.9748749999971, -0.25025, 16.71683621038321, 15.686944938885317, 99.9748749999971, -0.25025, NULL, NULL, 'composite', -0.1251250000028964, -0.25025, 'superseded', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (3, 14, '1.0.0', 1, '2020-01-02 00:00:00.000001+00', '2020-01-03 00:00:00.000001+00', 'damped', 0, -0.238154, false, false, 'On 5-day means GPS is 100.3 ns ahead of UTC and losing 0.13 ns/day, so slow GPS time to bring the offset to rest at zero (time constant 20 days).', 100.38023662277473, 0.07979358255506153, 4.825483977621614, 7.092871730014893, 100.26666666666594, -0.125125, NULL, NULL, 'composite', -0.1251250000028964, -0.25025, 'applied', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (4, 16, '1.0.0', 1, '2020-01-03 00:00:00.000002+00', '2020-01-04 00:00:00.000002+00', 'damped', 0, -0.213728, false, false, 'On 5-day means GPS is 100.0 ns ahead of UTC and losing 0.36 ns/day, so slow GPS time to bring the offset to rest at zero (time constant 20 days).', 100.33916864370183, -0.16170087484732643, 12.503773094744002, 8.58017016313176, 100.02246466666173, -0.36327899999999996, NULL, NULL, 'composite', -0.49445200000854916, -0.48840399999999995, 'superseded', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (5, 17, '1.0.0', 1, '2020-01-03 00:00:00.000002+00', '2020-01-04 00:00:00.000002+00', 'damped', 0, -0.22676, false, false, 'On 5-day means GPS is 100.4 ns ahead of UTC and losing 0.24 ns/day, so slow GPS time to bring the offset to rest at zero (time constant 20 days).', 100.70635907584311, 0.02792639895821991, 4.517562630580075, 5.292996022028653, 100.39162499999811, -0.24218599999999998, NULL, NULL, 'composite', -0.49445200000854916, -0.48840399999999995, 'applied', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (6, 19, '1.0.0', 1, '2020-01-04 00:00:00.000003+00', '2020-01-05 00:00:00.000003+00', 'damped', 0, -0.203196, false, false, 'On 5-day means GPS is 100.0 ns ahead of UTC and losing 0.47 ns/day, so slow GPS time to bring the offset to rest at zero (time constant 20 days).', 100.6116248637492, -0.2162845005218887, 9.710134615423911, 6.972690941816772, 100.03605899999268, -0.468946, NULL, NULL, 'composite', -1.0962360000168265, -0.7151639999999999, 'superseded', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (7, 20, '1.0.0', 1, '2020-01-04 00:00:00.000003+00', '2020-01-05 00:00:00.000003+00', 'damped', 0, -0.247676, false, false, 'On 5-day means GPS is 100.9 ns ahead of UTC and losing 0.05 ns/day, so slow GPS time to bring the offset to rest at zero (time constant 20 days).', 100.962944379265, -0.026859929757018786, 3.0662478602925263, 4.890888176179482, 100.91142249999866, -0.04602716666879403, NULL, NULL, 'composite', -1.0962360000168265, -0.7151639999999999, 'superseded', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (8, 21, '1.0.0', 1, '2020-01-04 00:00:00.000003+00', '2020-01-05 00:00:00.000003+00', 'damped', 0, -0.203196, false, false, 'On 5-day means GPS is 100.0 ns ahead of UTC and losing 0.47 ns/day, so slow GPS time to bring the offset to rest at zero (time constant 20 days).', 100.6116248637492, -0.2162845005218887, 9.710134615423911, 6.972690941816772, 100.03605899999268, -0.468946, NULL, NULL, 'composite', -1.0962360000168265, -0.7151639999999999, 'superseded', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (9, 23, '1.0.0', 2, '2020-01-04 00:00:00.000003+00', '2020-01-05 00:00:00.000003+00', 'castro', 0, 0, false, false, 'On 5-day means GPS is 100.0 ns ahead of UTC and losing 0.47 ns/day, so coast: the parabola starts on 2020-07-25 and ends on 2020-08-14.', 100.6116248637492, -0.2162845005218887, 9.710134615423911, 6.972690941816772, 100.03605899999268, -0.468946, '2020-07-25 07:42:19.804585+00', '2020-08-14 07:42:19.804585+00', 'composite', -1.0962360000168265, -0.7151639999999999, 'superseded', NULL, true, NULL, NULL);
INSERT INTO directives VALUES (10, 24, '1.0.0', 2, '2020-01-04 00:00:00.000003+00', '2020-01-05 00:00:00.000003+00', 'manual', -2, 0, false, false, 'It''s 50% σ; "quoted"\ and
on two lines', 100.6116248637492, -0.2162845005218887, 9.710134615423911, 6.972690941816772, NULL, NULL, NULL, NULL, 'composite', -1.0962360000168265, -2.7151639999999997, 'issued', true, true, 'test-operator', NULL);
INSERT INTO ensemble_state VALUES (1, '2019-12-31 23:00:00+00', '2020-01-01 00:00:00+00', '\x7b226c61796f7574223a20312c20226e616d6573223a205b2243732031222c202243732032222c202252622f5c7530336333225d2c20226770735f73223a20313236313836383431382e302c2022696e74657276616c5f64617973223a20302e3034313636363636363636363636363636347d0a0300000000000000000080589ecdd24100008060a5cdd2413e05b288ffffffbf000000000000e03f555555555555a53f781f2c34fdff0fc00000000000000000555555555555a53f0200000000000000781f2c34fdff0fc0781f2c34fdff0fc0781f2c34fdff0fc0781f2c34fdff0fc0781f2c34fdff0fc0781f2c34fdff0fc0781f2c34fdff0fc0f57fd4c245ae083df57fd4c245ae083df57fd4c245ae083df57fd4c245ae083df57fd4c245ae083df57fd4c245ae083df57fd4c245ae083d99d2f71ec1764e4050624889e7004e405c7146fbc5fe4d406666666666663a40a2502d010ad528405b9cf8c2cc042840310351f701002840b2ae3d8f0f239240f37f0fdcb7ff9140cc65d34314ff91400000000000000000000000000000000000000000000000000000000000000000cc8e7369976adb4028c44c808900db4003c0599e9efeda4000000000000000000000000000000000000000000000000000000000000000006f9b7c81959c243e8665b7a6999c243ee322e8b9999c243e76830df4f521e43eec4af62e05fee83e76b4acc87129e93e084d8307732ae93eacd5c25acc6b22402399c9f3cb6b224086e7ecf1cb6b224078e0e0f04052ed3fe8587037f466e63fd02881a68a2fe63fdaf53185432ee63f922449922449c23f962449922449c23f922449922449c23f922449922449c23f922449922449c23f922449922449c23f922449922449c23f0000000000000080000000000000f03f0000000000000000000000000000000000000000000000000000000000000000160000000000000000000000010000000300000000000000000080589ecdd24100008060a5cdd241b07ed31d000014400000000000000000555555555555a53f0e7c7a5900003440000000000000c03c555555555555a53f02000000000000000d7c7a59000034400d7c7a59000034400d7c7a59000034400f7c7a59000034400f7c7a59000034400f7c7a59000034400f7c7a59000034407554b0409e3951bd849a3ddfa13951bdeafcfeefa13951bdf57fd4c245ae083df57fd4c245ae083df57fd4c245ae083df57fd4c245ae083d99d2f71ec1764e4050624889e7004e405c7146fbc5fe4d406666666666663a40a2502d010ad528405b9cf8c2cc042840310351f701002840b2ae3d8f0f239240f37f0fdcb7ff9140cc65d34314ff91400000000000000000000000000000000000000000000000000000000000000000cc8e7369976adb4028c44c808900db4003c0599e9efeda4000000000000000000000000000000000000000000000000000000000000000006f9b7c81959c243e8665b7a6999c243ee322e8b9999c243e76830df4f521e43eec4af62e05fee83e76b4acc87129e93e084d8307732ae93eacd5c25acc6b22402399c9f3cb6b224086e7ecf1cb6b224078e0e0f04052ed3fe8587037f466e63fd02881a68a2fe63fdaf53185432ee63f922449922449c23f962449922449c23f922449922449c23f922449922449c23f922449922449c23f922449922449c23f922449922449c23f0000000000000080000000000000f03f000000000000d239000000000000000000000000000000000000000000000000160000000000000000000000010001000300000000000000000080589ecdd24100008060a5cdd24150812ce2ffff1fc0000000000000e03f555555555555a53ffd60a1e9ffff52c0000000000000c0bc555555555555a53f0200000000000000fd60a1e9ffff52c0fd60a1e9ffff52c0fd60a1e9ffff52c0fd60a1e9ffff52c0fd60a1e9ffff52c0fd60a1e9ffff52c0fd60a1e9ffff52c0f1519d654e3957bd055a0439533957bde3875b4f533957bdf57fd4c245ae083df57fd4c245ae083df57fd4c245ae083df57fd4c245ae083d99d2f71ec1764e4050624889e7004e405c7146fbc5fe4d406666666666663a40a2502d010ad528405b9cf8c2cc042840310351f701002840b2ae3d8f0f239240f37f0fdcb7ff9140cc65d34314ff91400000000000000000000000000000000000000000000000000000000000000000cc8e7369976adb4028c44c808900db4003c0599e9efeda4000000000000000000000000000000000000000000000000000000000000000006f9b7c81959c243e8665b7a6999c243ee322e8b9999c243e76830df4f521e43eec4af62e05fee83e76b4acc87129e93e084d8307732ae93eacd5c25acc6b22402399c9f3cb6b224086e7ecf1cb6b224078e0e0f04052ed3fe8587037f466e63fd02881a68a2fe63fdaf53185432ee63f922449922449c23f962449922449c23f922449922449c23f922449922449c23f922449922449c23f922449922449c23f922449922449c23f0000000000000080000000000000f03f000000000000d23900000000000000000000000000000000000000000000000016000000000000000000000001000000');
INSERT INTO estimates VALUES ('2020-01-01 00:00:00+00', 2, false, '\x666666666606594059f3f8c21f6ea501000000000000000000000000000000000000000000000000831b0000000019400000000000000000000000000000000000000000000000000000000000000000ee1e000000206c40000000000000000000000000000000000000000000000000047d94c65003633f0000000000000000000000000000000000000000000000000000000000000000000000000000000097124af3cb724440c0cc5f85b9793040912c5d8cb664093f144790c3732d254000000000000000000000000000000000');
INSERT INTO estimates VALUES ('2020-01-02 00:00:00.000001+00', 3, false, '\xf09e46d857205940da08551e6f1fd53fc1b260233183b43e08cb2dfec6cb693f9c62842b8fcf613f9b3736220949374020865a6d61ea3140a1c28e4294bca0befe718c663fb4a23fa26695f305d680bf423b98b887274940f8df7004ed2d523fa17349d51087db3f8552a5df79050440f0040bce0617633fa6b40a321e8930bef6e9a10d7dd526be4abd2b22a0c9fe3f9b3d4d5104bd0140e01d7355cb3a1340230aa639c3e643403d0bf652ea6331401cc355355f3a0a3f2f1a244a14aa274000000000000000000000000000000000');
INSERT INTO estimates VALUES ('2020-01-03 00:00:00.000002+00', 4, false, '\x47ddb216da4c594015992e54c785e03fc8a4a2132e37d93e02677913ad35903f8224c8f1be5a883fde3549138b6834403d9b5834903e2140e96b29f16ae0183fe003de62b471ce3f99d081e799a7c73fa03698eb0b043c40c3b61bbe2fc95f3f7a51bf8bd3f3f9bf341a7d8a14d10d40c74023af22d7653f0d677abbeac766be42e26277040d77be3836f8eb46b72240141dd0a2341807400ef94087102617401e15e1c21f67364084aeb2b1aba0264038a1c2f4764cff3e413cf9b00149234000000000000000000000000000000000');
INSERT INTO leap_tables VALUES (1, 1, '2020-01-01 00:00:00+00', 'tzdata', '[["1972-01-01T00:00:00Z", 10], ["1972-07-01T00:00:00Z", 11], ["1973-01-01T00:00:00Z", 12], ["1974-01-01T00:00:00Z", 13], ["1975-01-01T00:00:00Z", 14], ["1976-01-01T00:00:00Z", 15], ["1977-01-01T00:00:00Z", 16], ["1978-01-01T00:00:00Z", 17], ["1979-01-01T00:00:00Z", 18], ["1980-01-01T00:00:00Z", 19], ["1981-07-01T00:00:00Z", 20], ["1982-07-01T00:00:00Z", 21], ["1983-07-01T00:00:00Z", 22], ["1985-07-01T00:00:00Z", 23], ["1988-01-01T00:00:00Z", 24], ["1990-01-01T00:00:00Z", 25], ["1991-01-01T00:00:00Z", 26], ["1992-07-01T00:00:00Z", 27], ["1993-07-01T00:00:00Z", 28], ["1994-07-01T00:00:00Z", 29], ["1996-01-01T00:00:00Z", 30], ["1997-07-01T00:00:00Z", 31], ["1999-01-01T00:00:00Z", 32], ["2006-01-01T00:00:00Z", 33], ["2009-01-01T00:00:00Z", 34], ["2012-07-01T00:00:00Z", 35], ["2015-07-01T00:00:00Z", 36], ["2017-01-01T00:00:00Z", 37]]', '2027-06-28 00:00:00+00');
INSERT INTO ledger VALUES (1, 12, 1, '2020-01-01 00:00:00+00', 0, -0.25025, '2020-01-01 00:00:00+00', 'test-mcs', 0.25025, false, 0, 0);
INSERT INTO ledger VALUES (2, 15, 3, '2020-01-02 00:00:00.000001+00', 0, -0.238154, '2020-01-02 00:00:00.000001+00', 'test-mcs', 0.25024999999710357, false, -0.1251250000028964, -0.25025);
INSERT INTO ledger VALUES (3, 18, 5, '2020-01-03 00:00:00.000002+00', 0, -0.22676, '2020-01-03 00:00:00.000002+00', 'test-mcs', 0.2381539999972436, false, -0.49445200000854916, -0.48840399999999995);
INSERT INTO policies VALUES (1, 1, '2020-01-01 00:00:00+00', 'default', '{"clock_probation_readings":24,"clock_recovery_readings":6,"clock_max_weight":0.3,"clock_jump_sigmas":5.0,"clock_weight_memory_readings":150,"law":"damped","source":"usno","require_approval":false,"limit_ns_per_day":8.64,"staleness_days":5.0,"mean_days":5.0,"gate_sigmas":6.0,"gate_floor_ns":30.0,"damped_time_constant_days":20.0,"winkler_sensible_ns_per_day":2.0,"winkler_rapid_ns_per_day":20.0,"winkler_warning_days":2.0,"winkler_slow_ns_per_day":6.0,"winkler_return_days":20.0,"castro_span_days":20.0,"castro_longest_coast_days":365.0,"bang_bang_drift_ns_per_day2":0.746,"optimal_effort_days":0.7}');
INSERT INTO policies VALUES (2, 23, '2020-01-04 00:00:00.000003+00', 'test-operator', '{"clock_probation_readings":24,"clock_recovery_readings":6,"clock_max_weight":0.3,"clock_jump_sigmas":5.0,"clock_weight_memory_readings":150,"law":"castro","source":"usno","require_approval":false,"limit_ns_per_day":8.64,"staleness_days":5.0,"mean_days":5.0,"gate_sigmas":6.0,"gate_floor_ns":30.0,"damped_time_constant_days":20.0,"winkler_sensible_ns_per_day":2.0,"winkler_rapid_ns_per_day":20.0,"winkler_warning_days":2.0,"winkler_slow_ns_per_day":6.0,"winkler_return_days":20.0,"castro_span_days":20.0,"castro_longest_coast_days":365.0,"bang_bang_drift_ns_per_day2":0.746,"optimal_effort_days":0.7}');
INSERT INTO reference_clocks VALUES (1, 1, 'composite', '2020-01-01 00:00:00+00', 0, 0);
INSERT INTO reports VALUES (1, 9, 'tracks', '2019-12-30 12:00:00+00', 1, 100, 2.4, 0.075, 0.246, NULL, '2020-01-01 00:00:00+00', true, NULL, 'accepted', NULL);
INSERT INTO reports VALUES (2, 10, 'usno', '2020-01-01 00:00:00+00', 1, 100.1, 1e-300, 2.5, NULL, 18, '2020-01-01 00:00:00+00', true, NULL, 'accepted', NULL);
INSERT INTO reports VALUES (3, 14, 'usno', '2020-01-02 00:00:00.000001+00', 1, 100.43333333333332, 1e-300, 2.5, NULL, 18, '2020-01-02 00:00:00.000001+00', true, NULL, 'accepted', NULL);
INSERT INTO reports VALUES (4, 17, 'usno', '2020-01-03 00:00:00.000002+00', 1, 100.76666666666667, 1e-300, 2.5, NULL, 18, '2020-01-03 00:00:00.000002+00', true, NULL, 'accepted', NULL);
INSERT INTO reports VALUES (5, 20, 'usno', '2020-01-04 00:00:00.000003+00', 1, 101, NULL, NULL, NULL, NULL, '2020-01-04 00:00:00.000003+00', false, NULL, 'accepted', NULL);
INSERT INTO reports VALUES (6, 21, 'usno', '2020-01-04 00:00:00.000003+00', 2, 5000, NULL, NULL, NULL, NULL, '2020-01-04 00:00:00.000003+00', true, 'reject', 'rejected', NULL);
INSERT INTO reviews VALUES (1, 22, 6, 'reject', 'It''s 50% σ; "quoted"\ and
on two lines', '2020-01-04 00:00:00.000003+00', 'test-operator');
INSERT INTO service_state VALUES (1, 'exercise', '2020-01-04 00:00:00.000003+00', 24, 1, '404ce7a1a185891ca0c8c8712020-01-03 00:00:00.000002+00:00 2 1 False', 3, '404ce7a1a185891ca0c8c8712020-01-03 00:00:00.000002+00:00 3 LeapFields(delta_t_ls=18, wnlsf_full=1929, dn=7, delta_t_lsf=18, verified=True)', '2020-01-04 00:00:00.000003+00', NULL);
INSERT INTO tokens VALUES (1, 'test-mcs', 'mcs', '62a998540a6fc9ba67a567bfc888fdcd29cc0fcd42ad2d20d6a4d4a2abe01fcd', '2026-12-21 07:04:32.461396+00', NULL, NULL);
INSERT INTO tokens VALUES (2, 'test-operator', 'operator', '30071965271b204bfa6ad33bd5628fd19f5512f3956bdf108e72db508888c444', '2026-12-21 07:04:32.53596+00', NULL, NULL);
INSERT INTO tokens VALUES (3, 'test-usno', 'usno', '5a099ebd5ac4b3fbf99475b22a3c79551f3fb1be387e9914ef691dc2a0b374d2', '2026-12-21 07:04:32.559234+00', NULL, NULL);
INSERT INTO tokens VALUES (4, 'test-viewer', 'viewer', '9cb3ae839a3a46703517851baf7d14d3687cbec8cc0e8d487cf44617e3f8cba2', '2026-12-21 07:04:32.639269+00', NULL, NULL);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 13:00:00.288+00', 3, '2019-12-30 12:00:00+00', NULL, 100.1);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 13:59:59.712+00', 3, '2019-12-30 12:00:00+00', NULL, 100.2);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 15:00:00+00', 3, '2019-12-30 12:00:00+00', NULL, 100.3);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 16:00:00.288+00', 3, '2019-12-30 12:00:00+00', NULL, 100.4);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 16:59:59.712+00', 3, '2019-12-30 12:00:00+00', NULL, 100.5);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 18:00:00+00', 3, '2019-12-30 12:00:00+00', NULL, 100.6);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 19:00:00.288+00', 3, '2019-12-30 12:00:00+00', NULL, 100.7);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 19:59:59.712+00', 3, '2019-12-30 12:00:00+00', NULL, 100.8);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 21:00:00+00', 3, '2019-12-30 12:00:00+00', NULL, 100.9);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 22:00:00.288+00', 3, '2019-12-30 12:00:00+00', NULL, 101);
INSERT INTO tracks VALUES ('tracks', '2019-12-30 22:59:59.712+00', 3, '2019-12-30 12:00:00+00', NULL, 101.1);
INSERT INTO tracks VALUES ('tracks', '2019-12-31 00:00:00+00', 3, '2019-12-30 12:00:00+00', NULL, 101.2);
INSERT INTO uploads VALUES (1, 10, '2020-01-01 00:00:00+00', 1, 100.1, 1e-300, 2.500000000001251, 100.1, 1e-300, 16.716836210206104, '{"a0_s": 9.96515154838562e-08, "a1_s_per_s": 0.0, "tot_s": 507904, "wnt": 38, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 16.716836210206104, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2086, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (2, 12, '2020-01-01 00:00:00+00', 1, 100.1, 1e-300, 2.500000000001251, 100.12085416666666, -0.125125, 16.716836210206104, '{"a0_s": 9.96515154838562e-08, "a1_s_per_s": -1.7763568394002505e-15, "tot_s": 507904, "wnt": 38, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 16.716836210206104, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2086, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (3, 13, '2020-01-02 00:00:00.000001+00', 1, 99.9748749999971, -0.25025, 16.71683621038321, 99.9748749999971, -0.25025, 32.22696662318959, '{"a0_s": 9.96515154838562e-08, "a1_s_per_s": -2.6645352591003757e-15, "tot_s": 593920, "wnt": 38, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 32.22696662318959, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2086, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (4, 14, '2020-01-02 00:00:00.000001+00', 1, 100.38023662277473, 0.07979358255506153, 4.825483977621614, 100.3802365208882, 0.0797941938742619, 12.503773094652693, '{"a0_s": 1.0058283805847168e-07, "a1_s_per_s": 8.881784197001252e-16, "tot_s": 593920, "wnt": 38, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 12.503773094652693, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2086, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (5, 15, '2020-01-02 00:00:00.000001+00', 1, 100.38023662277473, 0.07979358255506153, 4.825483977621614, 100.40008268755487, -0.03928280612573812, 12.503773094652693, '{"a0_s": 1.0058283805847168e-07, "a1_s_per_s": -8.881784197001252e-16, "tot_s": 593920, "wnt": 38, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 12.503773094652693, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2086, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (6, 16, '2020-01-03 00:00:00.000002+00', 1, 100.33916864370183, -0.16170087484732643, 12.503773094744002, 100.3391685418153, -0.16170026352812605, 20.75162602948895, '{"a0_s": 9.96515154838562e-08, "a1_s_per_s": -1.7763568394002505e-15, "tot_s": 77824, "wnt": 39, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 20.75162602948895, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2087, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (7, 17, '2020-01-03 00:00:00.000002+00', 1, 100.70635907584311, 0.02792639895821991, 4.517562630580075, 100.7063585748552, 0.027929404885642512, 9.710134615355578, '{"a0_s": 1.0058283805847168e-07, "a1_s_per_s": 0.0, "tot_s": 77824, "wnt": 39, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 9.710134615355578, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2087, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (8, 18, '2020-01-03 00:00:00.000002+00', 1, 100.70635907584311, 0.02792639895821991, 4.517562630580075, 100.72525524152188, -0.08545059511435749, 9.710134615355578, '{"a0_s": 1.0058283805847168e-07, "a1_s_per_s": -8.881784197001252e-16, "tot_s": 77824, "wnt": 39, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 9.710134615355578, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2087, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (9, 19, '2020-01-04 00:00:00.000003+00', 1, 100.6116248637492, -0.2162845005218887, 9.710134615423911, 100.61162436276129, -0.21628149459446608, 16.12575153230014, '{"a0_s": 9.96515154838562e-08, "a1_s_per_s": -2.6645352591003757e-15, "tot_s": 163840, "wnt": 39, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 16.12575153230014, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2087, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (10, 20, '2020-01-04 00:00:00.000003+00', 1, 100.962944379265, -0.026859929757018786, 3.0662478602925263, 100.9629430144419, -0.026851740818446344, 7.79803250978507, '{"a0_s": 1.0058283805847168e-07, "a1_s_per_s": 0.0, "tot_s": 163840, "wnt": 39, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 7.79803250978507, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2087, "wnlsf_full": 1929}');
INSERT INTO uploads VALUES (11, 21, '2020-01-04 00:00:00.000003+00', 1, 100.6116248637492, -0.2162845005218887, 9.710134615423911, 100.61162436276129, -0.21628149459446608, 16.12575153230014, '{"a0_s": 9.96515154838562e-08, "a1_s_per_s": -2.6645352591003757e-15, "tot_s": 163840, "wnt": 39, "delta_t_ls": 18, "wnlsf": 137, "dn": 7, "delta_t_lsf": 18, "sigma_ns": 16.12575153230014, "meets_100_ns": true, "leap_verified": true, "wnt_full": 2087, "wnlsf_full": 1929}');
SELECT pg_catalog.setval('audit_id_seq', 40, false);
SELECT pg_catalog.setval('clock_epochs_id_seq', 4, false);
SELECT pg_catalog.setval('clock_events_id_seq', 5, false);
SELECT pg_catalog.setval('directives_id_seq', 11, false);
SELECT pg_catalog.setval('leap_tables_id_seq', 2, false);
SELECT pg_catalog.setval('ledger_id_seq', 4, false);
SELECT pg_catalog.setval('reference_clocks_id_seq', 2, false);
SELECT pg_catalog.setval('reports_id_seq', 7, false);
SELECT pg_catalog.setval('reviews_id_seq', 2, false);
SELECT pg_catalog.setval('tokens_id_seq', 5, false);
SELECT pg_catalog.setval('uploads_id_seq', 12, false);
ALTER TABLE ONLY alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY audit
    ADD CONSTRAINT pk_audit PRIMARY KEY (id);
ALTER TABLE ONLY checkpoints
    ADD CONSTRAINT pk_checkpoints PRIMARY KEY (epoch);
ALTER TABLE ONLY clock_epochs
    ADD CONSTRAINT pk_clock_epochs PRIMARY KEY (id);
ALTER TABLE ONLY clock_events
    ADD CONSTRAINT pk_clock_events PRIMARY KEY (id);
ALTER TABLE ONLY directives
    ADD CONSTRAINT pk_directives PRIMARY KEY (id);
ALTER TABLE ONLY ensemble_state
    ADD CONSTRAINT pk_ensemble_state PRIMARY KEY (id);
ALTER TABLE ONLY estimates
    ADD CONSTRAINT pk_estimates PRIMARY KEY (epoch);
ALTER TABLE ONLY leap_tables
    ADD CONSTRAINT pk_leap_tables PRIMARY KEY (id);
ALTER TABLE ONLY ledger
    ADD CONSTRAINT pk_ledger PRIMARY KEY (id);
ALTER TABLE ONLY policies
    ADD CONSTRAINT pk_policies PRIMARY KEY (id);
ALTER TABLE ONLY reference_clocks
    ADD CONSTRAINT pk_reference_clocks PRIMARY KEY (id);
ALTER TABLE ONLY reports
    ADD CONSTRAINT pk_reports PRIMARY KEY (id);
ALTER TABLE ONLY reviews
    ADD CONSTRAINT pk_reviews PRIMARY KEY (id);
ALTER TABLE ONLY service_state
    ADD CONSTRAINT pk_service_state PRIMARY KEY (id);
ALTER TABLE ONLY tokens
    ADD CONSTRAINT pk_tokens PRIMARY KEY (id);
ALTER TABLE ONLY tracks
    ADD CONSTRAINT pk_tracks PRIMARY KEY (source, epoch, prn);
ALTER TABLE ONLY uploads
    ADD CONSTRAINT pk_uploads PRIMARY KEY (id);
ALTER TABLE ONLY clock_epochs
    ADD CONSTRAINT uq_clock_epochs_epoch UNIQUE (epoch);
ALTER TABLE ONLY directives
    ADD CONSTRAINT uq_directives_open UNIQUE (open);
ALTER TABLE ONLY ledger
    ADD CONSTRAINT uq_ledger_directive_id UNIQUE (directive_id);
ALTER TABLE ONLY reports
    ADD CONSTRAINT uq_reports_source_epoch_revision UNIQUE (source, epoch, revision);
ALTER TABLE ONLY tokens
    ADD CONSTRAINT uq_tokens_sha256 UNIQUE (sha256);
CREATE INDEX ix_audit_action_id ON audit USING btree (action, id);
CREATE INDEX ix_audit_at ON audit USING btree (at);
CREATE INDEX ix_clock_events_ambiguous_id ON clock_events USING btree (ambiguous, id);
CREATE INDEX ix_clock_events_clock_id ON clock_events USING btree (clock, id);
CREATE INDEX ix_clock_events_epoch ON clock_events USING btree (epoch);
CREATE INDEX ix_directives_issued_at ON directives USING btree (issued_at);
CREATE INDEX ix_directives_status_id ON directives USING btree (status, id);
CREATE INDEX ix_ledger_applied_at ON ledger USING btree (applied_at);
CREATE INDEX ix_ledger_recorded_at ON ledger USING btree (recorded_at);
CREATE INDEX ix_reports_epoch_id ON reports USING btree (epoch, id);
CREATE INDEX ix_reports_status_epoch ON reports USING btree (status, epoch);
CREATE INDEX ix_uploads_issued_at ON uploads USING btree (issued_at);
ALTER TABLE ONLY directives
    ADD CONSTRAINT fk_directives_policy_version FOREIGN KEY (policy_version) REFERENCES policies(id);
ALTER TABLE ONLY estimates
    ADD CONSTRAINT fk_estimates_report_id FOREIGN KEY (report_id) REFERENCES reports(id);
ALTER TABLE ONLY ledger
    ADD CONSTRAINT fk_ledger_directive_id FOREIGN KEY (directive_id) REFERENCES directives(id);
ALTER TABLE ONLY reviews
    ADD CONSTRAINT fk_reviews_report_id FOREIGN KEY (report_id) REFERENCES reports(id);
ALTER TABLE ONLY uploads
    ADD CONSTRAINT fk_uploads_leap_table_id FOREIGN KEY (leap_table_id) REFERENCES leap_tables(id);
