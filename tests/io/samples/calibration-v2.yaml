# Format 2. Every later version must read this file as it stands.
format_version: 2

cameras:
  - name: front
    topic: /front/image_raw
    resolution: [752, 480]
    lens:
      model: ds-none
      fx: 350.0  # +- 0.5
      fy: 351.0
      cx: 365.5
      cy: 249.5
      xi: -0.25
      alpha: 0.5625
    T_cam_body:
      - [0.0, 1.0, 0.0, 0.065]
      - [-1.0, 0.0, 0.0, -0.02]
      - [0.0, 0.0, 1.0, -0.008]
      - [0.0, 0.0, 0.0, 1.0]
    timeshift: 0.007  # +- 0.01 ms
    overlaps: []
    photometry:
      vignette:  # The gains are at 0, 1, 2, ... steps from the centre.
        centre: [365.5, 249.5]
        step: 200.0
        seen_up_to: 350.0
        gains: [1.0, 0.875, 0.625]
      inverse_response:  # The light at evenly spaced counts, from 0 to the full scale.
        full_scale: 255.0
        light: [0.0, 64.0, 255.0]
      noise:  # In counts: variance = read^2 + gain * count.
        read: 1.5
        gain: 0.25
      fixed_pattern:  # Sigmas in counts, and pixels as [u, v].
        rows: 0.125
        columns: 2.0
        bad_pixels: [[3, 4]]
    # Seconds for each row. A stamp is the middle row's.
    line_delay: 3.0e-05

imus:
  - name: imu0
    topic: /imu0
    noise:
      update_rate: 200.0  # Hz
      gyroscope_noise_density: 0.00016  # rad/s/sqrt(Hz)
      gyroscope_random_walk: 2.2e-05  # rad/s^2/sqrt(Hz)
      accelerometer_noise_density: 0.0028  # m/s^2/sqrt(Hz)
      accelerometer_random_walk: 0.00086  # m/s^3/sqrt(Hz)
    gyro_matrix:
      - [1.0, 0.0, 0.0]
      - [0.01, 1.0, 0.0]
      - [0.0, 0.0, 1.0]
    accel_matrix:
      - [1.0, 0.0, 0.0]
      - [0.0, 1.02, 0.0]
      - [0.0, 0.0, 1.0]
    g_sensitivity:
      - [0.0, 0.0, 0.003]
      - [0.0, 0.0, 0.0]
      - [0.0, 0.0, 0.0]
    # The biases as they were calibrated.
    gyro_offset: [0.001, 0.0, 0.0]
    accel_offset: [0.5, 0.0, -0.25]
    accel_levers:
      - [0.0, 0.03, 0.0]
      - [0.0, 0.0, 0.0]
      - [0.0, 0.0, 0.0]
  - name: imu1
    topic: /imu1
    gyro_matrix: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    accel_matrix: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    g_sensitivity: [[0.0, 0.0, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]]
    T_imu_body:
      - [1.0, 0.0, 0.0, 0.125]
      - [0.0, 1.0, 0.0, 0.0]
      - [0.0, 0.0, 1.0, 0.0]
      - [0.0, 0.0, 0.0, 1.0]
    timeshift: -0.002

covariance:
  parameters:
    - cam0.lens.fx
    - cam0.timeshift
  matrix:
    - [0.25, 1.0e-07]
    - [1.0e-07, 1.0e-10]
